#pragma once

#include <cstdint>

namespace batteryrul::kernels {

/// Linear, ReLU, linear, for narrow rows and a wide hidden layer. The hidden values are not kept:
/// the backward pass computes them again.
struct FeedForward {
  int64_t rows;
  int64_t width;
  int64_t hidden;
  const float* x;
  /// [hidden, width] and [hidden]
  const float* in_weight;
  const float* in_bias;
  /// [width, hidden] and [width]
  const float* out_weight;
  const float* out_bias;
};

struct FeedForwardGradients {
  float* x;
  float* in_weight;
  float* in_bias;
  float* out_weight;
  float* out_bias;
};

void feed_forward(const FeedForward& f, float* out);

void feed_forward_backward(const FeedForward& f, const float* d_out,
                           const FeedForwardGradients& gradients);

}  // namespace batteryrul::kernels
