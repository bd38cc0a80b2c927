#pragma once

#include <cstdint>

#include "batteryrul/kernels/noise.h"

namespace batteryrul::kernels {

inline constexpr float kNormEpsilon = 1e-5F;

/// out = layer_norm(x + dropout(branch)) over rows of `width`, in one pass.
struct AddNorm {
  int64_t rows;
  int64_t width;
  const float* weight;
  const float* bias;
  Dropout dropout;
  /// Kept for the backward pass: [rows, width] and [rows].
  float* normalised;
  float* inverse_deviation;
};

void add_norm(const AddNorm& norm, const float* x, const float* branch, float* out);

void add_norm_backward(const AddNorm& norm, const float* d_out, float* d_x, float* d_branch,
                       float* d_weight, float* d_bias);

}  // namespace batteryrul::kernels
