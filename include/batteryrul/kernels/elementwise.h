#pragma once

#include <cstdint>

namespace batteryrul::kernels {

/// out = a + b. `out` may be either input.
void add(int64_t count, const float* a, const float* b, float* out);

/// sums[columns] += scale * the sum of the rows of in[rows, columns].
void add_rows(int64_t rows, int64_t columns, const float* in, float scale, float* sums);

/// out[rows, columns] = scale * row[columns], in every row.
void repeat_row(int64_t rows, int64_t columns, const float* row, float scale, float* out);

/// out[rows, columns] = in[rows, columns] * row[columns], plus what `out` held if `accumulate`.
void scale_columns(int64_t rows, int64_t columns, const float* in, const float* row,
                   bool accumulate, float* out);

/// sums[columns] += the sum of the rows of a * b, both [rows, columns].
void add_row_products(int64_t rows, int64_t columns, const float* a, const float* b, float* sums);

/// For [rows, columns]: weights = the softmax of each column of `scores`, and out[columns] = the
/// sum of the rows of in * weights.
void pool(int64_t rows, int64_t columns, const float* in, const float* scores, float* weights,
          float* out);
void pool_backward(int64_t rows, int64_t columns, const float* in, const float* weights,
                   const float* out, const float* d_out, float* d_in, float* d_scores);

void sigmoid(int64_t count, const float* in, float* out);
/// Turns the gradient of a sigmoid's output into that of its input.
void sigmoid_backward(int64_t count, const float* output, float* gradient);

/// The exact GELU, x Φ(x). It leaves its derivative in `slope`, unless that is null.
void gelu(int64_t count, float* values, float* slope);

/// Zeroes the gradient wherever ReLU's output was zero.
void relu_backward(int64_t count, const float* output, float* gradient);

}  // namespace batteryrul::kernels
