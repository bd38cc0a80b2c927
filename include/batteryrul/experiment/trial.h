#pragma once

#include <functional>

#include "batteryrul/eval/metrics.h"
#include "batteryrul/experiment/config.h"
#include "batteryrul/train/runtime.h"

namespace batteryrul::experiment {

/// Tries changes to a config on data that is read once. No trial predicts a test window.
class Trials {
 public:
  using Measure = double (eval::Metrics::*)() const;

  struct Watch {
    /// The validation loss of each epoch of the first model, and the share of its epochs done.
    std::function<void(double share, double loss)> epoch;
    /// The score so far, after each fold but the last.
    std::function<void(int64_t folds, double score)> fold;
  };

  /// With `folds`, the cells that the config does not test on are split into that many, and each is
  /// scored once. With 0, the config's own validation data or folds are.
  Trials(ConfigSource source, const std::filesystem::path& data_folder, int64_t folds);

  /// What trials are scored on, in words.
  const std::string& basis() const { return basis_; }

  /// Changes with the config and the content of the data, and not with where that lies.
  const std::string& fingerprint() const { return fingerprint_; }

  /// An InputError if trials that differ in this key could not be compared fairly.
  void check_tunable(const std::string& key) const;

  /// Leaves out the rows that a window of this span could not reach. Early cycles are the hardest,
  /// so a trial that skipped them would seem the better for it.
  void score_only_within_reach_of(int64_t span) { longest_span_ = span; }

  /// The user's config with `values`, such as {"train.lr": 0.01}, for `train` to take.
  Json config_with(const Json& values) const;

  /// Trains and scores. It uses the data up, so call it in a process of its own.
  double score(const Json& values, Measure measure, const train::Runtime& runtime,
               const Watch& watch);

 private:
  ConfigSource source_;
  /// Replaces the config's split in a trial, unless it is null.
  Json split_;
  bool by_windows_ = false;
  int64_t longest_span_ = 1;
  data::Dataset dataset_;
  std::vector<std::string> test_cells_;
  std::string basis_;
  std::string fingerprint_;
};

}  // namespace batteryrul::experiment
