#include "batteryrul/kernels/feed_forward.h"

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/kernels/parallel.h"
#include "scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "feed_forward.cpp"
#include <hwy/foreach_target.h>

#include "simd.h"

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

/// Each lane holds a row, and no hidden value leaves its register. `units` has a row for each
/// hidden unit: its weights in, and then out.
void feed_rows(const FeedForward& given, const float* units, int64_t begin, int64_t end,
               float* out) {
  const FeedForward f = given;
  float turned[kNarrowWidth * kLanes] = {};
  for (int64_t row = begin; row < end; row += kLanes) {
    const int64_t rows = std::min(kLanes, end - row);
    transpose(rows, f.width, f.x + row * f.width, f.width, turned, kLanes);
    Narrow x;
    x.load(turned, kLanes);
    Narrow sums;
    sums.for_each([&](Vector& sum, int d)
                      BATTERYRUL_INLINE { sum = all(d < f.width ? f.out_bias[d] : 0); });
    for (int64_t unit = 0; unit < f.hidden; ++unit) {
      const float* weights = units + unit * 2 * kNarrowWidth;
      sums.add(weights + kNarrowWidth, rectified(x.dot(weights, all(f.in_bias[unit]))));
    }
    float results[kNarrowWidth * kLanes];
    sums.store(results, kLanes);
    transpose(f.width, rows, results, kLanes, out + row * f.width, f.width);
  }
}

/// Each lane holds a hidden unit. `weights` and `sums`, their gradients, have rows of `step`: the
/// weights in, the weights out, and the first bias. `d_hidden` gets a row for each of `x`.
void feed_rows_backward(int64_t rows, int64_t units, int64_t step, const float* x,
                        const float* d_out, const float* weights, float* sums, float* d_hidden) {
  const int64_t second = kNarrowWidth * step;
  for (int64_t unit = 0; unit < units; unit += kLanes) {
    Narrow weight;
    Narrow sum;
    weight.load(weights + unit, step);
    sum.load(sums + second + unit, step);
    const Vector bias = hn::LoadU(kFloats, weights + 2 * second + unit);
    for (int64_t row = 0; row < rows; ++row) {
      const Vector hidden = rectified(weight.dot(x + row * kNarrowWidth, bias));
      sum.add(d_out + row * kNarrowWidth, hidden);
      hn::StoreU(hidden, kFloats, d_hidden + row * step + unit);
    }
    sum.store(sums + second + unit, step);

    weight.load(weights + second + unit, step);
    sum.load(sums + unit, step);
    Vector d_bias = hn::LoadU(kFloats, sums + 2 * second + unit);
    for (int64_t row = 0; row < rows; ++row) {
      float* at = d_hidden + row * step + unit;
      const Vector d = hn::IfThenElseZero(hn::LoadU(kFloats, at) > all(0),
                                          weight.dot(d_out + row * kNarrowWidth));
      sum.add(x + row * kNarrowWidth, d);
      d_bias += d;
      hn::StoreU(d, kFloats, at);
    }
    sum.store(sums + unit, step);
    hn::StoreU(d_bias, kFloats, sums + 2 * second + unit);
  }
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(feed_rows);
HWY_EXPORT(feed_rows_backward);

namespace {

constexpr int64_t kBlockRows = 48;

int64_t work_of(const FeedForward& f) {
  return 2 * f.rows * f.width * f.hidden;
}

void copy_rows(int64_t rows, int64_t columns, const float* in, float* out, int64_t out_step) {
  for (int64_t row = 0; row < rows; ++row, in += columns, out += out_step) {
    // A copy of a known size needs no call.
    if (columns == kNarrowWidth) {
      std::memcpy(out, in, kNarrowWidth * sizeof(float));
    } else {
      std::copy_n(in, columns, out);
    }
  }
}

float* zeros(Scratch& scratch, int64_t count) {
  float* room = scratch.reserve(count);
  std::fill_n(room, count, 0.F);
  return room;
}

float* wide_hidden(const FeedForward& f) {
  thread_local Scratch scratch;
  float* hidden = scratch.reserve(f.rows * f.hidden);
  multiply({f.rows,
            f.hidden,
            f.width,
            {f.x, f.width},
            Matrix{f.in_weight, f.width}.transposed(),
            hidden,
            f.hidden,
            false,
            f.in_bias,
            true});
  return hidden;
}

void wide_backward(const FeedForward& f, Matrix d_out, const FeedForwardGradients& gradients) {
  float* room = wide_hidden(f);
  const Matrix hidden{room, f.hidden};
  multiply({f.width, f.hidden, f.rows, d_out.transposed(), hidden, gradients.out_weight, f.hidden,
            true});
  // From here on, `hidden` holds its own gradient.
  multiply({f.rows,
            f.hidden,
            f.width,
            d_out,
            {f.out_weight, f.hidden},
            room,
            f.hidden,
            false,
            nullptr,
            false,
            room});
  multiply({f.hidden,
            f.width,
            f.rows,
            hidden.transposed(),
            {f.x, f.width},
            gradients.in_weight,
            f.width,
            true});
  multiply({f.rows, f.width, f.hidden, hidden, {f.in_weight, f.width}, gradients.x, f.width});
  add_rows(f.rows, f.hidden, room, 1, gradients.in_bias);
}

}  // namespace

void feed_forward(const FeedForward& f, float* out) {
  if (f.width > kNarrowWidth) {
    return multiply({f.rows,
                     f.width,
                     f.hidden,
                     {wide_hidden(f), f.hidden},
                     Matrix{f.out_weight, f.hidden}.transposed(),
                     out,
                     f.width,
                     false,
                     f.out_bias});
  }
  constexpr int64_t kStep = int64_t{2} * kNarrowWidth;
  thread_local Scratch scratch;
  float* units = zeros(scratch, f.hidden * kStep);
  copy_rows(f.hidden, f.width, f.in_weight, units, kStep);
  transpose(f.width, f.hidden, f.out_weight, f.hidden, units + kNarrowWidth, kStep);
  parallel_for(f.rows, 16, work_of(f), [&](int64_t begin, int64_t end, int /*part*/) {
    HWY_DYNAMIC_DISPATCH(feed_rows)(f, units, begin, end, out);
  });
}

void feed_forward_backward(const FeedForward& f, const float* d_out,
                           const FeedForwardGradients& gradients) {
  add_rows(f.rows, f.width, d_out, 1, gradients.out_bias);
  if (f.width > kNarrowWidth) return wide_backward(f, {d_out, f.width}, gradients);
  // Rows are a cache line longer than needed, so that they fall into different sets.
  const int64_t step = (f.hidden + 15) / 16 * 16 + 16;
  const int64_t second = kNarrowWidth * step;
  const int64_t size = 2 * second + step;
  const int parts = parts_for(work_of(f));
  thread_local Scratch scratch;
  thread_local Scratch for_hidden;
  float* weights = zeros(scratch, (1 + parts) * size);
  float* sums = weights + size;
  float* room = for_hidden.reserve(parts * kBlockRows * step);
  transpose(f.hidden, f.width, f.in_weight, f.width, weights, step);
  copy_rows(f.width, f.hidden, f.out_weight, weights + second, step);
  std::copy_n(f.in_bias, f.hidden, weights + 2 * second);

  parallel_for(f.rows, 2, work_of(f), [&](int64_t begin, int64_t end, int part) {
    float* d_hidden = room + part * kBlockRows * step;
    float x[kBlockRows * kNarrowWidth] = {};
    float d[kBlockRows * kNarrowWidth] = {};
    for (int64_t row = begin; row < end; row += kBlockRows) {
      const int64_t rows = std::min(kBlockRows, end - row);
      copy_rows(rows, f.width, f.x + row * f.width, x, kNarrowWidth);
      copy_rows(rows, f.width, d_out + row * f.width, d, kNarrowWidth);
      HWY_DYNAMIC_DISPATCH(feed_rows_backward)
      (rows, f.hidden, step, x, d, weights, sums + part * size, d_hidden);
      multiply({rows,
                f.width,
                f.hidden,
                {d_hidden, step},
                Matrix{weights, step}.transposed(),
                gradients.x + row * f.width,
                f.width});
    }
  });

  for (int part = 1; part < parts; ++part) add(size, sums, sums + part * size, sums);
  transpose(f.width, f.hidden, sums, step, room, f.width);
  add(f.hidden * f.width, gradients.in_weight, room, gradients.in_weight);
  for (int64_t row = 0; row < f.width; ++row) {
    float* sum = gradients.out_weight + row * f.hidden;
    add(f.hidden, sum, sums + second + row * step, sum);
  }
  add(f.hidden, gradients.in_bias, sums + 2 * second, gradients.in_bias);
}

}  // namespace batteryrul::kernels
#endif
