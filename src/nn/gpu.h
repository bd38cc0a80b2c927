#pragma once

#include <functional>

#include "batteryrul/nn/tensor.h"

/// All that needs CUDA's own headers. A build without them has no graphs and no bfloat16.
namespace batteryrul::nn {

bool can_capture(torch::Device device);

/// Captures what `work` launches as a CUDA graph, and returns the function that replays it.
/// `warm_up` runs first, and must launch the same kernels: cuBLAS and cuFFT set themselves up at
/// their first call, which a capture forbids.
std::function<void()> capture(torch::Device device, const std::function<void()>& warm_up,
                              const std::function<void()>& work);

/// Whether the device is a GPU with matrix instructions for bfloat16.
bool has_bfloat16(torch::Device device);

}  // namespace batteryrul::nn
