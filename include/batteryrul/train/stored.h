#pragma once

#include <string>
#include <utility>
#include <vector>

#include "batteryrul/core/tensor_file.h"
#include "batteryrul/nn/tensor.h"

namespace batteryrul::train {

using NamedTensors = std::vector<std::pair<std::string, Tensor>>;

NamedTensors parameters_of(const torch::nn::Module& module);

/// Copies float tensors to the host.
StoredTensors store(const NamedTensors& tensors);

/// Fills `tensors` in place. An InputError unless `stored` has just those names and shapes.
void restore(const NamedTensors& tensors, const StoredTensors& stored);

}  // namespace batteryrul::train
