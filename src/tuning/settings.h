#pragma once

#include "batteryrul/experiment/trial.h"
#include "batteryrul/tuning/sampler.h"

namespace batteryrul::tuning {

/// The config's "tune" section.
struct Settings {
  Space space;
  Method method = Method::kBayes;
  /// Empty for the default, or for what a study that is resumed had planned.
  std::optional<int64_t> trials;
  std::string measure_name;
  experiment::Trials::Measure measure = nullptr;
  int64_t folds = 0;
  bool prune = true;
  uint64_t seed = 0;
  /// All that a study must keep when it is resumed.
  std::string identity;

  /// Also checks each end and each choice of the space against the config.
  static Settings read(const experiment::ConfigSource& config);

  int64_t default_trials() const;
  /// The most rows that a window of any trial reaches over.
  int64_t longest_span(const samples::Task& task) const;
  /// Whether the validation losses of trials are on one scale.
  bool losses_compare() const;
};

}  // namespace batteryrul::tuning
