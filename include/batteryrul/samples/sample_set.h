#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "batteryrul/core/statistics.h"

namespace batteryrul::samples {

/// Where a forecast's own past stands among the inputs, for models that track it.
struct TargetLink {
  int64_t feature;
  /// Turns that input's scaled value into the scaled target.
  Line to_target;
  /// Whether the target is the change from the window's last value.
  bool anchored;
};

/// All that a model is told of the task.
struct Problem {
  int64_t window;
  int64_t features;
  int64_t horizon;
  int64_t lead = 1;
  std::optional<TargetLink> target;

  int64_t inputs() const { return window * features; }
};

/// Training also sees so many copies of each cell, whose fade is up to `factor` times as deep or
/// as shallow.
struct Stretching {
  double factor = 1;
  int64_t copies = 0;
};

/// Scaled windows. They overlap, so each is a view: the place of its first row in one table.
struct SampleSet {
  int64_t window = 0;
  int64_t features = 0;
  /// Whether a model sees each window less its last row.
  bool changes = false;
  /// [rows, features]
  std::vector<float> rows;
  std::vector<int64_t> starts;
  /// [size, horizon], scaled. Empty when the set is only to be predicted.
  std::vector<float> targets;
  /// If given, a model that pretrains without labels does so on these windows instead.
  std::shared_ptr<const SampleSet> for_pretraining;
  /// If given, a network learns from these windows instead. It forecasts all their targets one
  /// step at a time, and each output returns to the window by their `feedback`.
  std::shared_ptr<const SampleSet> for_rollouts;
  std::optional<TargetLink> feedback;

  int64_t size() const { return std::ssize(starts); }

  /// Writes window `index`, as a model sees it, to out[window, features].
  void copy_window(int64_t index, float* out) const;

  /// Adds the windows of a set of the same shape.
  void append(const SampleSet& other);

  /// At most so many of its windows, evenly spread.
  SampleSet thinned(size_t most) const;
};

}  // namespace batteryrul::samples
