#include <numbers>

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/nn/ops.h"
#include "tape.h"

namespace batteryrul::nn {
namespace {

/// For windows this short, a Fourier transform is fastest as a product with its matrix, which runs
/// along the channels. Rows are the cosines of each frequency and then the sines, scaled so that
/// the transpose is the inverse.
const float* fourier_matrix(Tape& tape, int64_t time) {
  const int64_t bins = time / 2 + 1;
  float* matrix = tape.room(2 * bins * time);
  for (int64_t bin = 0; bin < bins; ++bin) {
    const double scale = std::sqrt((bin == 0 || 2 * bin == time ? 1.0 : 2.0) / time);
    for (int64_t step = 0; step < time; ++step) {
      const double angle = 2 * std::numbers::pi * bin * step / time;
      matrix[bin * time + step] = scale * std::cos(angle);
      matrix[(bins + bin) * time + step] = scale * std::sin(angle);
    }
  }
  return matrix;
}

}  // namespace

Tensor filter_spectrum(const Tensor& x, const Tensor& logits) {
  const int64_t time = x.size(1);
  Tape* tape = Tape::current();
  if (tape == nullptr)
    return at::fft_irfft(at::fft_rfft(x, time, 1) * at::sigmoid(logits), time, 1);

  const int64_t batch = x.size(0);
  const int64_t width = x.size(2);
  const int64_t rows = 2 * logits.size(0);
  const int64_t gain_count = logits.numel();
  const kernels::Matrix fourier{fourier_matrix(*tape, time), time};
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
