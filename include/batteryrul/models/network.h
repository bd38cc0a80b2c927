#pragma once

#include <functional>
#include <optional>
#include <string>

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

  /// Adds a linear map from the window straight to the result.
  void add_skip_path(const samples::Problem& problem);

  virtual std::optional<Pretraining> pretraining() const { return std::nullopt; }

  /// Marks the parameters that the stage may change.
  virtual void enter(Stage /*stage*/) {}

 protected:
  virtual Output compute(const Tensor& x) const = 0;

 private:
  nn::Linear* skip_ = nullptr;
};

}  // namespace batteryrul::models
