#pragma once

#include <c10/core/DeviceGuard.h>

#include <optional>

#include "batteryrul/nn/tensor.h"

namespace batteryrul::train {

/// While it lives, a GPU is the current one and multiplies with all of float32's digits. Then a
/// program that uses the library gets back its own settings and random state. On a CPU it does
/// nothing.
class GpuScope {
 public:
  explicit GpuScope(torch::Device device);
  GpuScope(const GpuScope&) = delete;
  GpuScope& operator=(const GpuScope&) = delete;
  ~GpuScope();

 private:
  c10::OptionalDeviceGuard current_;
  std::optional<at::Generator> generator_;
  Tensor random_state_;
  bool had_tf32_ = false;
};

}  // namespace batteryrul::train
