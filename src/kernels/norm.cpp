#include "batteryrul/kernels/norm.h"

#include <cmath>

#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/kernels/parallel.h"
#include "scratch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "norm.cpp"
#include <hwy/foreach_target.h>

#include "simd.h"

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

// Each pass over a row waits for a sum across lanes. Taking a few rows through each pass in turn
// lets those waits overlap.
constexpr int64_t kRowsAtOnce = 8;

void add_norm_rows(const AddNorm& given, int64_t begin, int64_t end, const float* x,
                   const float* branch, float* out) {
  const AddNorm norm = given;
  const Dropper drop(norm.dropout);
  const float per_value = 1.F / static_cast<float>(norm.width);
  float means[kRowsAtOnce];
  for (; begin < end; begin += kRowsAtOnce) {
    const int64_t rows = std::min(kRowsAtOnce, end - begin);
    const int64_t first = begin * norm.width;
    for_vectors(first, first + rows * norm.width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
      lanes.store(lanes.load(x + i) + drop(lanes.load(branch + i), i), out + i);
    });
    for (int64_t r = 0, at = first; r < rows; ++r, at += norm.width) {
      Vector sum = all(0);
      for_vectors(at, at + norm.width,
                  [&](int64_t i, auto lanes) BATTERYRUL_INLINE { sum += lanes.load(out + i); });
      means[r] = sum_lanes(sum) * per_value;
    }
    for (int64_t r = 0, at = first; r < rows; ++r, at += norm.width) {
      Vector sum = all(0);
      for_vectors(at, at + norm.width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
        const Vector centred = lanes.keep(lanes.load(out + i) - all(means[r]));
        sum = hn::MulAdd(centred, centred, sum);
        lanes.store(centred, norm.normalised + i);
      });
      norm.inverse_deviation[begin + r] = 1 / std::sqrt(sum_lanes(sum) * per_value + kNormEpsilon);
    }
    for_vectors(0, norm.width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
      const Vector weight = lanes.load(norm.weight + i);
      const Vector bias = lanes.load(norm.bias + i);
      Vector unit[kRowsAtOnce];
      for (int64_t r = 0; r < rows; ++r) {
        unit[r] = lanes.load(norm.normalised + first + r * norm.width + i) *
                  all(norm.inverse_deviation[begin + r]);
      }
      for (int64_t r = 0, at = first + i; r < rows; ++r, at += norm.width) {
        lanes.store(unit[r], norm.normalised + at);
        lanes.store(hn::MulAdd(unit[r], weight, bias), out + at);
      }
    });
  }
}

/// `sums` is the gradient of the weight, then that of the bias.
void add_norm_backward_rows(const AddNorm& given, int64_t begin, int64_t end, const float* d_out,
                            float* d_x, float* d_branch, float* sums) {
  const AddNorm norm = given;
  const Dropper drop(norm.dropout);
  const float per_value = 1.F / static_cast<float>(norm.width);
  float means[kRowsAtOnce];
  float projections[kRowsAtOnce];
  for (; begin < end; begin += kRowsAtOnce) {
    const int64_t rows = std::min(kRowsAtOnce, end - begin);
    const int64_t first = begin * norm.width;
    for (int64_t r = 0, at = first; r < rows; ++r, at += norm.width) {
      Vector sum = all(0);
      Vector projection = all(0);
      for_vectors(0, norm.width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
        const Vector d_unit = lanes.load(d_out + at + i) * lanes.load(norm.weight + i);
        sum += d_unit;
        projection = hn::MulAdd(d_unit, lanes.load(norm.normalised + at + i), projection);
      });
      means[r] = sum_lanes(sum) * per_value;
      projections[r] = sum_lanes(projection) * per_value;
    }
    for_vectors(0, norm.width, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
      const Vector weight = lanes.load(norm.weight + i);
      Vector d_weight = lanes.load(sums + i);
      Vector d_bias = lanes.load(sums + norm.width + i);
      for (int64_t r = 0, at = first + i; r < rows; ++r, at += norm.width) {
        const Vector d = lanes.load(d_out + at);
        const Vector unit = lanes.load(norm.normalised + at);
        d_weight = hn::MulAdd(d, unit, d_weight);
        d_bias += d;
        const Vector d_sum =
            hn::NegMulAdd(unit, all(projections[r]), hn::MulSub(d, weight, all(means[r]))) *
            all(norm.inverse_deviation[begin + r]);
        lanes.store(d_sum, d_x + at);
        lanes.store(drop(d_sum, at), d_branch + at);
      }
      lanes.store(d_weight, sums + i);
      lanes.store(d_bias, sums + norm.width + i);
    });
  }
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(add_norm_rows);
HWY_EXPORT(add_norm_backward_rows);

namespace {

int64_t work_of(const AddNorm& norm) {
  return norm.rows * (norm.width + 32) * 80;
}

}  // namespace

void add_norm(const AddNorm& norm, const float* x, const float* branch, float* out) {
  parallel_for(norm.rows, 2, work_of(norm), [&](int64_t begin, int64_t end, int /*part*/) {
    HWY_DYNAMIC_DISPATCH(add_norm_rows)(norm, begin, end, x, branch, out);
  });
}

void add_norm_backward(const AddNorm& norm, const float* d_out, float* d_x, float* d_branch,
                       float* d_weight, float* d_bias) {
  thread_local Scratch scratch;
  const int parts = parts_for(work_of(norm));
  const int64_t per_part = 2 * norm.width + 32;  // Apart, so that threads share no cache line.
  float* sums = scratch.reserve(parts * per_part);
  std::fill_n(sums, parts * per_part, 0.F);
  parallel_for(norm.rows, 2, work_of(norm), [&](int64_t begin, int64_t end, int part) {
    HWY_DYNAMIC_DISPATCH(add_norm_backward_rows)
    (norm, begin, end, d_out, d_x, d_branch, sums + part * per_part);
  });
  for (int part = 0; part < parts; ++part, sums += per_part) {
    add(norm.width, d_weight, sums, d_weight);
    add(norm.width, d_bias, sums + norm.width, d_bias);
  }
}

}  // namespace batteryrul::kernels
#endif
