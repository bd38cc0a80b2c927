#pragma once

#include <string>
#include <vector>

#include "batteryrul/core/tensor_file.h"
#include "batteryrul/nn/tensor.h"
#include "batteryrul/train/settings.h"

namespace batteryrul::train {

/// Adam, AdamW or SGD. It moves a module's trainable parameters and their gradients into one flat
/// buffer each, so that a step is one pass on the CPU, and a few launches on a GPU.
class Optimiser {
 public:
  Optimiser(const torch::nn::Module& module, const OptimiserSettings& settings, bool fused);

  /// Applies the gradients and zeroes them. `number` counts steps from 1.
  void step(double rate, int64_t number);

  /// Keeps a copy of the weights as the best so far, and goes back to it.
  void remember_best();
  void restore_best();

  bool weights_are_finite() const;

  /// The moments and the best weights, by parameter name.
  StoredTensors state() const;
  void load(const StoredTensors& state);

 private:
  struct Slot {
    std::string name;
    Tensor parameter;
    int64_t offset;

    Tensor in(const Tensor& flat) const;
  };

  std::vector<std::pair<std::string, Tensor>> named_state() const;
  void step_fused(double rate, int64_t number);
  void step_plain(double rate, int64_t number);

  OptimiserSettings settings_;
  bool fused_;
  std::vector<Slot> slots_;
  Tensor weights_;
  Tensor gradients_;
  Tensor first_moment_;
  Tensor second_moment_;
  Tensor best_;
};

}  // namespace batteryrul::train
