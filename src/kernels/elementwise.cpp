#include "batteryrul/kernels/elementwise.h"

#include "batteryrul/kernels/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "elementwise.cpp"
#include <hwy/foreach_target.h>

#include "simd.h"

HWY_BEFORE_NAMESPACE();
namespace batteryrul::kernels::HWY_NAMESPACE {

void add_span(int64_t begin, int64_t end, const float* a, const float* b, float* out) {
  for_vectors(begin, end, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    lanes.store(lanes.load(a + i) + lanes.load(b + i), out + i);
  });
}

void add_rows_simd(int64_t rows, int64_t columns, const float* in, float scale, float* sums) {
  // A few rows at a time, so that memory is read nearly in order.
  constexpr int64_t kRows = 16;
  for (int64_t first = 0; first < rows; first += kRows) {
    const int64_t end = std::min(rows, first + kRows);
    for_vectors(0, columns, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
      Vector sum = all(0);
      for (int64_t row = first; row < end; ++row) sum += lanes.load(in + row * columns + i);
      lanes.store(hn::MulAdd(sum, all(scale), lanes.load(sums + i)), sums + i);
    });
  }
}

void repeat_row_simd(int64_t rows, int64_t columns, const float* row, float scale, float* out) {
  for_vectors(0, columns, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    const Vector values = lanes.load(row + i) * all(scale);
    for (int64_t r = 0; r < rows; ++r) lanes.store(values, out + r * columns + i);
  });
}

void scale_columns_simd(int64_t rows, int64_t columns, const float* in, const float* row,
                        bool accumulate, float* out) {
  for (int64_t r = 0; r < rows; ++r, in += columns, out += columns) {
    for_vectors(0, columns, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
      const Vector former = accumulate ? lanes.load(out + i) : all(0);
      lanes.store(hn::MulAdd(lanes.load(in + i), lanes.load(row + i), former), out + i);
    });
  }
}

void pool_simd(int64_t rows, int64_t columns, const float* in, const float* scores, float* weights,
               float* out) {
  const int64_t end = rows * columns;
  for_vectors(0, columns, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    Vector highest = lanes.load(scores + i);
    for (int64_t at = i; at < end; at += columns)
      highest = hn::Max(highest, lanes.load(scores + at));
    Vector total = all(0);
    for (int64_t at = i; at < end; at += columns) {
      const Vector weight = exp_negative(lanes.load(scores + at) - highest);
      lanes.store(weight, weights + at);
      total += weight;
    }
    const Vector scale = all(1) / total;
    Vector sum = all(0);
    for (int64_t at = i; at < end; at += columns) {
      const Vector weight = lanes.load(weights + at) * scale;
      lanes.store(weight, weights + at);
      sum = hn::MulAdd(weight, lanes.load(in + at), sum);
    }
    lanes.store(sum, out + i);
  });
}

void pool_backward_simd(int64_t rows, int64_t columns, const float* in, const float* weights,
                        const float* out, const float* d_out, float* d_in, float* d_scores) {
  for_vectors(0, columns, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    for (int64_t at = i; at < rows * columns; at += columns) {
      const Vector share = lanes.load(weights + at) * lanes.load(d_out + i);
      lanes.store(share, d_in + at);
      lanes.store(share * (lanes.load(in + at) - lanes.load(out + i)), d_scores + at);
    }
  });
}

void add_row_products_simd(int64_t rows, int64_t columns, const float* a, const float* b,
                           float* sums) {
  for_vectors(0, columns, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    Vector sum = lanes.load(sums + i);
    for (int64_t at = i; at < rows * columns; at += columns) {
      sum = hn::MulAdd(lanes.load(a + at), lanes.load(b + at), sum);
    }
    lanes.store(sum, sums + i);
  });
}

void sigmoid_simd(int64_t count, const float* in, float* out) {
  for_vectors(0, count, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    lanes.store(logistic(lanes.load(in + i)), out + i);
  });
}

void sigmoid_backward_simd(int64_t count, const float* output, float* gradient) {
  for_vectors(0, count, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    const Vector y = lanes.load(output + i);
    lanes.store(lanes.load(gradient + i) * y * (all(1) - y), gradient + i);
  });
}

// The normal tail is from Abramowitz and Stegun 26.2.17, good to 7.5e-8.
void gelu_span(int64_t begin, int64_t end, float* values, float* slope) {
  for_vectors(begin, end, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    const Vector x = lanes.load(values + i);
    const Vector density = exp_negative(x * x * all(-0.5F)) * all(0.39894228F);
    const Vector t = all(1) / hn::MulAdd(hn::Abs(x), all(0.2316419F), all(1));
    Vector series = hn::MulAdd(all(1.330274429F), t, all(-1.821255978F));
    series = hn::MulAdd(series, t, all(1.781477937F));
    series = hn::MulAdd(series, t, all(-0.356563782F));
    series = hn::MulAdd(series, t, all(0.319381530F));
    const Vector tail = series * t * density;
    const Vector below = hn::IfThenElse(x < all(0), tail, all(1) - tail);
    lanes.store(x * below, values + i);
    if (slope) lanes.store(hn::MulAdd(x, density, below), slope + i);
  });
}

void relu_backward_span(int64_t begin, int64_t end, const float* output, float* gradient) {
  for_vectors(begin, end, [&](int64_t i, auto lanes) BATTERYRUL_INLINE {
    lanes.store(hn::IfThenElseZero(lanes.load(output + i) > all(0), lanes.load(gradient + i)),
                gradient + i);
  });
}

}  // namespace batteryrul::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace batteryrul::kernels {

HWY_EXPORT(add_span);
HWY_EXPORT(add_rows_simd);
HWY_EXPORT(repeat_row_simd);
HWY_EXPORT(scale_columns_simd);
HWY_EXPORT(add_row_products_simd);
HWY_EXPORT(pool_simd);
HWY_EXPORT(pool_backward_simd);
HWY_EXPORT(sigmoid_simd);
HWY_EXPORT(sigmoid_backward_simd);
HWY_EXPORT(gelu_span);
HWY_EXPORT(relu_backward_span);

// What one value costs, in the multiply-adds that take as long.
constexpr int64_t kPassCost = 24;
constexpr int64_t kGeluCost = 64;
constexpr int64_t kCacheLine = 16;

void add(int64_t count, const float* a, const float* b, float* out) {
  parallel_for(count, kCacheLine, count * kPassCost, [&](int64_t begin, int64_t end, int /*part*/) {
    HWY_DYNAMIC_DISPATCH(add_span)(begin, end, a, b, out);
  });
}

void add_rows(int64_t rows, int64_t columns, const float* in, float scale, float* sums) {
  HWY_DYNAMIC_DISPATCH(add_rows_simd)(rows, columns, in, scale, sums);
}

void repeat_row(int64_t rows, int64_t columns, const float* row, float scale, float* out) {
  HWY_DYNAMIC_DISPATCH(repeat_row_simd)(rows, columns, row, scale, out);
}

void scale_columns(int64_t rows, int64_t columns, const float* in, const float* row,
                   bool accumulate, float* out) {
  HWY_DYNAMIC_DISPATCH(scale_columns_simd)(rows, columns, in, row, accumulate, out);
}

void add_row_products(int64_t rows, int64_t columns, const float* a, const float* b, float* sums) {
  HWY_DYNAMIC_DISPATCH(add_row_products_simd)(rows, columns, a, b, sums);
}

void pool(int64_t rows, int64_t columns, const float* in, const float* scores, float* weights,
          float* out) {
  HWY_DYNAMIC_DISPATCH(pool_simd)(rows, columns, in, scores, weights, out);
}

void pool_backward(int64_t rows, int64_t columns, const float* in, const float* weights,
                   const float* out, const float* d_out, float* d_in, float* d_scores) {
  HWY_DYNAMIC_DISPATCH(pool_backward_simd)(rows, columns, in, weights, out, d_out, d_in, d_scores);
}

void sigmoid(int64_t count, const float* in, float* out) {
  HWY_DYNAMIC_DISPATCH(sigmoid_simd)(count, in, out);
}

void sigmoid_backward(int64_t count, const float* output, float* gradient) {
  HWY_DYNAMIC_DISPATCH(sigmoid_backward_simd)(count, output, gradient);
}

void gelu(int64_t count, float* values, float* slope) {
  parallel_for(count, kCacheLine, count * kGeluCost, [&](int64_t begin, int64_t end, int /*part*/) {
    HWY_DYNAMIC_DISPATCH(gelu_span)(begin, end, values, slope);
  });
}

void relu_backward(int64_t count, const float* output, float* gradient) {
  parallel_for(count, kCacheLine, count * kPassCost, [&](int64_t begin, int64_t end, int /*part*/) {
    HWY_DYNAMIC_DISPATCH(relu_backward_span)(begin, end, output, gradient);
  });
}

}  // namespace batteryrul::kernels
#endif
