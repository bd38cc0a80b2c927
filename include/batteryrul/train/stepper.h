#pragma once

#include "batteryrul/models/network.h"
#include "batteryrul/nn/program.h"
#include "batteryrul/train/optimiser.h"

namespace batteryrul::train {

/// A sample set on a device, moved there once.
class DeviceSet {
 public:
  /// On the CPU the tensors are views, so `set` must outlive this.
  DeviceSet(const samples::SampleSet& set, torch::Device device);

  int64_t size() const { return set_.size(); }
  const samples::SampleSet& samples() const { return set_; }
  torch::Device device() const { return rows_.device(); }

  Tensor windows(const Tensor& indices) const;
  Tensor targets(const Tensor& indices) const { return nn::take(targets_, indices); }

 private:
  const samples::SampleSet& set_;
  Tensor rows_;
  Tensor starts_;
  Tensor targets_;
};

/// A weighted sum of losses that stays on the device, so that no step waits for the host.
class LossSum {
 public:
  explicit LossSum(torch::Device device);

  void add(const Tensor& loss, int64_t weight);
  void set(double value) { sum_.fill_(value); }
  /// Waits for the device.
  double value() const { return sum_.item<double>(); }

 private:
  Tensor sum_;
};

/// The supervised loss of a batch, with the model's penalty. Indices past the set's size stand for
/// its augmented copies.
nn::Program::Function training_loss(const models::Network& network, const DeviceSet& set,
                                    const Settings& settings);

/// One whole training step: gather a batch, forward, backward, update.
class Stepper {
 public:
  Stepper(const torch::nn::Module& module, nn::Program::Function loss,
          const OptimiserSettings& settings, bool fused);

  /// Trains on order[first, first + count), and returns the loss. `number` counts steps from 1.
  const Tensor& step(const Tensor& order, int64_t first, int64_t count, double rate, int64_t number,
                     uint64_t seed);

  void prepare(int64_t count) { program_.prepare(count); }
  Optimiser& optimiser() { return optimiser_; }

 private:
  Optimiser optimiser_;
  nn::Program program_;
};

}  // namespace batteryrul::train
