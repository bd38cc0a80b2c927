#pragma once

#include <functional>
#include <optional>
#include <string>

#include "batteryrul/models/shared_options.h"
#include "batteryrul/nn/linear.h"
#include "batteryrul/samples/sample_set.h"

namespace batteryrul::models {

/// A stage of SGD without labels that a model asks for before its training.
struct Pretraining {
  int64_t epochs;
  int64_t batch;
  double rate;
  double momentum;
  double weight_decay;
  /// Both take a batch of windows, and give a scalar. The monitor is logged for each epoch.
  std::function<Tensor(const Tensor&)> loss;
  std::function<Tensor(const Tensor&)> monitor;
  std::string monitor_name;
};

enum class Stage { kPretraining, kTraining };

/// A model that gradient descent trains. It maps [batch, window, features] to [batch, horizon].
class Network : public nn::Block {
 public:
  struct Output {
    Tensor prediction;
    /// A scalar that is added to the loss; undefined for most models.
    Tensor penalty;
  };

  Output forward(const Tensor& x) const;

  void add_shared_parts(const samples::Problem& problem, const SharedOptions& options);

  /// Fits what is not left to gradient descent. Call it once, before the first stage.
  void prepare(const samples::SampleSet& training);

  /// Marks the parameters that the stage may change.
  void enter(Stage stage);

  virtual std::optional<Pretraining> pretraining() const { return std::nullopt; }

 protected:
  virtual Output compute(const Tensor& x) const = 0;
  virtual void mark_trainable(Stage /*stage*/) {}

 private:
  samples::Problem problem_{};
  SharedOptions shared_;
  nn::Linear* skip_ = nullptr;
  nn::Linear* start_ = nullptr;
};

}  // namespace batteryrul::models
