#pragma once

#include <chrono>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "batteryrul/core/tensor_file.h"
#include "batteryrul/models/registry.h"
#include "batteryrul/nn/trace.h"
#include "batteryrul/train/runtime.h"
#include "batteryrul/train/settings.h"

namespace batteryrul::train {

/// One epoch. Losses are of the scaled target.
struct Epoch {
  std::string stage;
  int64_t number = 0;
  double rate = 0;
  double loss = 0;
  double validation_loss = NAN;
  double monitor = NAN;
};

using History = std::vector<Epoch>;

std::string history_text(const History& history);
History parse_history(const std::string& text);

/// Where a fit keeps its state, and finds it again.
struct Checkpoints {
  std::optional<TensorFile> resume_from;
  /// Without it, nothing is saved.
  std::function<void(TensorFile state, const History& history)> save;
  /// After this long, a checkpoint is saved even within an epoch.
  std::chrono::seconds longest_gap{60};
  /// If given, it is told of each epoch.
  std::function<void(const Epoch&)> observe;
  /// Tells its lines from those of other fits that run at the same time.
  std::string log_prefix;
};

/// Any model, network or not, as the rest of the program sees it: free of LibTorch.
class Estimator {
 public:
  virtual ~Estimator() = default;

  /// `validation` may be empty. A deferred signal saves a checkpoint and throws Interrupted.
  /// A network that was loaded goes on from those weights, without pretraining.
  virtual History fit(const samples::SampleSet& training, const samples::SampleSet& validation,
                      const Checkpoints& checkpoints) = 0;

  /// [size, horizon], scaled. A window's result does not depend on the others in the set.
  virtual std::vector<float> predict(const samples::SampleSet& set) = 0;

  virtual StoredTensors weights() const = 0;
  /// An InputError if they do not fit the model.
  virtual void load(const StoredTensors& weights) = 0;

  /// The operations that predict() runs. Nothing for a model that is no network.
  virtual std::optional<nn::Trace> trace() { return std::nullopt; }
};

std::unique_ptr<Estimator> make_estimator(const models::Recipe& recipe,
                                          const samples::Problem& problem, const Settings& settings,
                                          const Runtime& runtime);

}  // namespace batteryrul::train
