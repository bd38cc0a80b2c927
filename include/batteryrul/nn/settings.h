#pragma once

#include <cstdint>

/// Plain settings of the operations, for code that does not include LibTorch.
namespace batteryrul::nn {

enum class Activation { kNone, kRelu, kGelu };

/// Under the pinball loss, output i of n learns the quantile (i + 0.5) / n.
/// Under kBoundedPinball, each three outputs learn the quantiles 0.05, 0.5 and 0.95 of a value.
/// Their four targets are the least that it may be, the most, and the weights of the outer
/// quantiles and of the middle one.
/// kHuber is half the square of an error up to a knee, and goes on straight from there.
enum class Loss { kMse, kRmse, kMae, kPinball, kBoundedPinball, kHuber };
inline constexpr int64_t kBoundedOutputs = 3;
inline constexpr int64_t kBoundedTargets = 4;

enum class RecurrentCell { kLstm, kGru };

/// Where a convolution looks.
struct Taps {
  int64_t count = 3;
  int64_t dilation = 1;
  /// Only at this step and earlier ones, instead of both ways.
  bool causal = false;

  int64_t span() const { return (count - 1) * dilation; }
  int64_t steps_back() const { return causal ? span() : span() / 2; }
};

struct Corruption {
  /// Of the Gaussian noise that is added.
  double sigma = 0;
  /// The share of values set to zero.
  double mask_rate = 0;

  bool any() const { return sigma > 0 || mask_rate > 0; }
};

}  // namespace batteryrul::nn
