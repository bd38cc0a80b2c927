#pragma once

#include <utility>

#include "batteryrul/nn/tensor.h"

namespace batteryrul::nn {

/// While one lives that is on, this thread's wide matrix products are cast to bfloat16, as by
/// PyTorch's autocast. Weights and their gradients stay float32. Micikevicius et al. 2018,
/// arXiv:1710.03740.
class MixedPrecision {
 public:
  explicit MixedPrecision(bool on) : former_(std::exchange(is_on_, on)) {}
  MixedPrecision(const MixedPrecision&) = delete;
  MixedPrecision& operator=(const MixedPrecision&) = delete;
  ~MixedPrecision() { is_on_ = former_; }

  /// A narrow product gains less than its casts cost. Those that read the data and give the
  /// prediction are narrow, and so keep every digit.
  static bool applies_to(const Tensor& weight) {
    constexpr int64_t kNarrowest = 128;
    return is_on_ && std::min(weight.size(0), weight.size(1)) >= kNarrowest;
  }

 private:
  static inline thread_local bool is_on_ = false;
  bool former_;
};

/// For an operation that needs more digits than bfloat16 has.
inline Tensor full_precision(const Tensor& x) {
  return x.scalar_type() == at::kBFloat16 ? x.to(at::kFloat) : x;
}

}  // namespace batteryrul::nn
