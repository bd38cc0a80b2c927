#pragma once

#include <functional>

#include "batteryrul/nn/tensor.h"

namespace batteryrul::nn {

/// function(x), for a part that training leaves as it is, that has no dropout, and that takes each
/// window alone. A recording for training computes it only for windows that it has not yet seen.
Tensor remembered(const Tensor& x, const std::function<Tensor(const Tensor&)>& function);

}  // namespace batteryrul::nn
