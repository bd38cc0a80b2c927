#pragma once

#include <memory>
#include <string>

#include "batteryrul/nn/ops.h"

namespace batteryrul::nn {

inline constexpr int64_t kMaxParameters = 100'000'000;

/// A LibTorch module with short ways to declare its parts. Only parameters are saved with a run:
/// buffers must follow from the options.
class Block : public torch::nn::Module {
 protected:
  /// Makes and registers a child, which lives as long as this block.
  template <typename Child, typename... Arguments>
  Child* child(const std::string& name, Arguments&&... arguments) {
    auto made = std::make_shared<Child>(std::forward<Arguments>(arguments)...);
    register_module(name, made);
    check_size(0);
    return made.get();
  }

  /// Uniform within 1 / sqrt(fan_in), as PyTorch starts its layers.
  Tensor random_parameter(const std::string& name, at::IntArrayRef sizes, int64_t fan_in);
  Tensor constant_parameter(const std::string& name, at::IntArrayRef sizes, double value);

  /// `rate` while training, else 0.
  double while_training(double rate) const { return is_training() ? rate : 0; }

 private:
  /// An InputError if `more` parameters would pass kMaxParameters.
  void check_size(int64_t more) const;
};

int64_t count_parameters(const torch::nn::Module& module);

/// Lets the optimiser change the module's parameters, or stops it.
void set_trainable(torch::nn::Module& module, bool trainable);

}  // namespace batteryrul::nn
