#include <cmath>
#include <numeric>

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/norm.h"
#include "batteryrul/kernels/optimiser.h"
#include "batteryrul/nn/tracer.h"
#include "siamese.h"
#include "tape.h"

namespace batteryrul::nn {
namespace {

constexpr double kShortestLength = 1e-8;

float length_of(const float* row, int64_t width) {
  return std::max(std::sqrt(kernels::sum_of_squares(width, row)), kShortestLength);
}

}  // namespace

Tensor rectified_batch_norm(const Tensor& x) {
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    const Tensor centred = x - x.mean(0);
    return traced((centred * at::rsqrt(centred.square().mean(0) + kernels::kNormEpsilon)).relu(),
                  Trace::Operation::kOpaque, {x});
  }
  const int64_t batch = x.size(0);
  const int64_t width = x.size(1);
  const int64_t count = batch * width;
  const float share = 1.F / batch;
  float* normalised = tape->room(count);
  float* scales = tape->room(width);
  float* sums = tape->room(width);
  // Leaves in `to` each column of `from` less its mean.
  const auto centre = [=](const float* from, float* to) {
    std::fill_n(sums, width, 0.F);
    kernels::add_rows(batch, width, from, -share, sums);
    for (int64_t at = 0; at < count; at += width) kernels::add(width, from + at, sums, to + at);
  };
  const auto sum_products = [=](const float* other) {
    std::fill_n(sums, width, 0.F);
    kernels::add_row_products(batch, width, normalised, other, sums);
  };
  Tensor out = tape->output(x.sizes());
  float* rectified = floats(out);
  const auto forward = [=, in = tape->read(x)] {
    centre(in, normalised);
    sum_products(normalised);
    for (int64_t i = 0; i < width; ++i)
      scales[i] = 1 / std::sqrt(sums[i] * share + kernels::kNormEpsilon);
    kernels::scale_columns(batch, width, normalised, scales, false, normalised);
    std::transform(normalised, normalised + count, rectified,
                   [](float value) { return std::max(value, 0.F); });
  };
  tape->add(out, {x}, forward, [=](float* d_out) {
    return [=, d_x = tape->gradient(x)] {
      kernels::relu_backward(count, rectified, d_out);
      centre(d_out, d_x);
      sum_products(d_out);
      for (int64_t i = 0; i < width; ++i) sums[i] *= -share;
      kernels::scale_columns(batch, width, normalised, sums, true, d_x);
      kernels::scale_columns(batch, width, d_x, scales, false, d_x);
    };
  });
  return out;
}

Tensor mean_cosine(const Tensor& x, const Tensor& target, double weight) {
  Tape* tape = Tape::current();
  if (tape == nullptr)
    return at::cosine_similarity(x, target.detach(), 1, kShortestLength).mean() * weight;
  const int64_t batch = x.size(0);
  const int64_t width = x.size(1);
  const float share = weight / batch;
  float* slopes = tape->room(batch * width);
  Tensor out = tape->output({});
  const auto forward = [=, in = tape->read(x), wanted = tape->read(target), to = floats(out)] {
    double sum = 0;
    for (int64_t at = 0; at < batch * width; at += width) {
      const float length = length_of(in + at, width);
      const float scale = 1 / (length * length_of(wanted + at, width));
      const float cosine =
          std::transform_reduce(in + at, in + at + width, wanted + at, 0.F) * scale;
      const float along = cosine / (length * length);
      for (int64_t i = at; i < at + width; ++i) slopes[i] = wanted[i] * scale - in[i] * along;
      sum += cosine;
    }
    *to = sum * share;
  };
  tape->add(out, {x}, forward, [=](const float* d_out) {
    return [=, d_x = tape->gradient(x)] {
      kernels::repeat_row(1, batch * width, slopes, *d_out * share, d_x);
    };
  });
  return out;
}

}  // namespace batteryrul::nn
