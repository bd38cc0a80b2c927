#pragma once

#include "batteryrul/nn/ops.h"

namespace batteryrul::nn {

/// loss() for Loss::kBoundedPinball.
Tensor bounded_pinball(const Tensor& prediction, const Tensor& target, double weight);

}  // namespace batteryrul::nn
