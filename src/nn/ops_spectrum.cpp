#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/fourier.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/nn/ops.h"
#include "batteryrul/nn/tracer.h"
#include "tape.h"

namespace batteryrul::nn {

Tensor filter_spectrum(const Tensor& x, const Tensor& logits) {
  const int64_t time = x.size(1);
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    return traced(at::fft_irfft(at::fft_rfft(x, time, 1) * at::sigmoid(logits), time, 1),
                  Trace::Operation::kFilterSpectrum, {x, logits});
  }

  const int64_t batch = x.size(0);
  const int64_t width = x.size(2);
  const int64_t rows = 2 * logits.size(0);
  const int64_t gain_count = logits.numel();
  float* matrix = tape->room(rows * time);
  std::ranges::copy(kernels::fourier_matrix(time), matrix);
  const kernels::Matrix fourier{matrix, time};
  float* gains = tape->room(gain_count);
  float* spectra = tape->room(batch * rows * width);
  float* scaled = tape->room(rows * width);
  // The filter is symmetric, so the backward pass is the same filter.
  const auto filter = [=](int64_t sample, const float* in, float* spectrum, float* out) {
    const int64_t at = sample * time * width;
    kernels::multiply({rows, width, time, fourier, {in + at, width}, spectrum, width});
    kernels::scale_columns(2, gain_count, spectrum, gains, false, scaled);
    kernels::multiply({time, width, rows, fourier.transposed(), {scaled, width}, out + at, width});
  };

  Tensor out = tape->output(x.sizes());
  const auto forward = [=, in = tape->read(x), given = tape->read(logits), to = floats(out)] {
    kernels::sigmoid(gain_count, given, gains);
    for (int64_t i = 0; i < batch; ++i) filter(i, in, spectra + i * rows * width, to);
  };
  tape->add(out, {x, logits}, forward, [=](const float* d_out) {
    return [=, d_x = tape->gradient(x), d_logits = tape->gradient(logits),
            d_spectrum = tape->room(rows * width)] {
      std::fill_n(d_logits, gain_count, 0.F);
      for (int64_t i = 0; i < batch; ++i) {
        filter(i, d_out, d_spectrum, d_x);
        kernels::add_row_products(2, gain_count, d_spectrum, spectra + i * rows * width, d_logits);
      }
      kernels::sigmoid_backward(gain_count, gains, d_logits);
    };
  });
  return out;
}

}  // namespace batteryrul::nn
