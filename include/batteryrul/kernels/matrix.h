#pragma once

#include <cstdint>

namespace batteryrul::kernels {

/// Element (row, column) is data[row * row_step + column * column_step]. One of the steps is 1.
struct Matrix {
  const float* data;
  int64_t row_step;
  int64_t column_step = 1;

  Matrix transposed() const { return {data, column_step, row_step}; }
};

/// c[m, n] = a[m, k] b[k, n], and what can be done to it while it is still in registers.
struct Product {
  int64_t m;
  int64_t n;
  int64_t k;
  Matrix a;
  Matrix b;
  float* c;
  int64_t c_step;
  /// Adds to c instead of replacing it.
  bool accumulate = false;
  /// [n], added to each row.
  const float* bias = nullptr;
  bool relu = false;
  /// Laid out like c. The result is zero wherever this is not positive: ReLU's backward pass.
  const float* gate = nullptr;
};

/// A row of the result does not depend on how many rows there are, nor on the thread count.
void multiply(const Product& product);

/// out[columns, rows] = in[rows, columns] transposed.
void transpose(int64_t rows, int64_t columns, const float* in, int64_t in_step, float* out,
               int64_t out_step);

/// Runs `rounds` of independent fused multiply-adds, and returns how many floating-point operations
/// that was. Timing it gives the core's peak.
double saturate_core(int64_t rounds);

}  // namespace batteryrul::kernels
