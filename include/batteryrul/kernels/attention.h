#pragma once

#include <cstdint>

namespace batteryrul::kernels {

/// Scaled dot-product attention over windows short enough for the cache.
struct Attention {
  int64_t batch;
  int64_t time;
  int64_t heads;
  int64_t head_width;
  bool causal;
  /// [batch, time, 2, heads, head_width]
  const float* query_key;
  /// [batch, time, heads, head_width], like the output.
  const float* value;
  /// [batch, heads, key, query], kept for the backward pass.
  float* weights;
};

void attend(const Attention& a, float* out);

void attend_backward(const Attention& a, const float* d_out, float* d_query_key, float* d_value);

}  // namespace batteryrul::kernels
