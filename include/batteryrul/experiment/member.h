#pragma once

#include <memory>

#include "batteryrul/experiment/config.h"
#include "batteryrul/experiment/manifest.h"
#include "batteryrul/train/estimator.h"

namespace batteryrul::experiment {

/// One model of a run, with its encoding and its baselines.
struct Member {
  /// `index` is its place among the manifest's folds.
  Member(const Config& config, const Manifest& manifest, size_t index,
         const train::Runtime& runtime);
  /// With a model that `make` gives for the member's problem, in place of the config's.
  Member(const Config& config, const Manifest& manifest, size_t index,
         const std::function<std::unique_ptr<train::Estimator>(const samples::Problem&)>& make);

  StoredTensors weights() const;
  void load(const StoredTensors& weights) const;

  samples::Encoding encoding;
  eval::NaiveBaselines naive;
  std::unique_ptr<train::Estimator> model;
  std::unique_ptr<train::Estimator> ridge;
};

/// The model's kind, then its baselines: the naive ones, and ridge on the same inputs.
std::vector<std::string> predictor_names(const Config& config);

/// What the tensors of a member are named with. A lone member's have their plain names.
std::string fold_prefix(size_t fold, size_t folds);

}  // namespace batteryrul::experiment
