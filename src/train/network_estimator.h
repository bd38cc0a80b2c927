#pragma once

#include "batteryrul/models/network.h"
#include "batteryrul/nn/program.h"
#include "batteryrul/train/estimator.h"
#include "trainer.h"

namespace batteryrul::train {

class NetworkEstimator : public Estimator {
 public:
  NetworkEstimator(const models::NetworkBuilder& build, const samples::Problem& problem,
                   const Settings& settings, const Runtime& runtime);

  History fit(const samples::SampleSet& training, const samples::SampleSet& validation,
              const Checkpoints& checkpoints) override;
  std::vector<float> predict(const samples::SampleSet& set) override;
  StoredTensors weights() const override;
  void load(const StoredTensors& weights) override;
  std::optional<nn::Trace> trace() override;

 private:
  samples::Problem problem_;
  Settings settings_;
  torch::Device device_;
  std::shared_ptr<models::Network> network_;
  /// The batch to predict, on the host and on the device, which on the CPU are one.
  Tensor host_batch_;
  Tensor batch_;
  Tensor batch_order_;
  std::optional<nn::Program> predictor_;
  Start start_ = Start::kFresh;
};

}  // namespace batteryrul::train
