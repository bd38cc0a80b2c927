#pragma once

#include <functional>
#include <vector>

#include "batteryrul/nn/tensor.h"
#include "batteryrul/nn/trace.h"

namespace batteryrul::nn {

/// Calls `function` once, as plain LibTorch, and notes what it does to `example`.
Trace trace(const std::function<Tensor(const Tensor&)>& function, const Tensor& example);

/// How an operation hands over its plain result. Outside trace() this only returns it.
Tensor traced(Tensor result, Trace::Operation operation, const std::vector<Tensor>& inputs,
              const Trace::Settings& settings = {});

}  // namespace batteryrul::nn
