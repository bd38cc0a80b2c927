#pragma once

// The one way into LibTorch, and so the precompiled header. torch/torch.h takes far longer.
#include <torch/nn/module.h>
#include <torch/types.h>
#include <torch/utils.h>

namespace batteryrul {

using Tensor = torch::Tensor;

}  // namespace batteryrul
