#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "batteryrul/core/options.h"
#include "batteryrul/data/cell.h"

namespace batteryrul::samples {

inline constexpr const char* kRul = "rul";
inline constexpr const char* kCycle = "cycle";

/// Forecasting one cycle at a time from the model's own outputs.
struct Rollout {
  bool enabled = false;
  /// The share of a held-out cell's record that is seen first.
  double start = 0.5;
  /// The most cycles to forecast.
  int64_t limit = 0;
  /// If not 0, end of life allows for the cell's scatter about its running median of this span.
  int64_t scatter = 0;
  /// How many cycles in a row at or below the threshold end a life: the config's data.eol_run.
  int64_t run = 1;
};

/// The config's "task" section: what to predict, from what.
struct Task {
  std::string target;
  /// Empty until default_features() has chosen them from the data.
  std::vector<std::string> features;
  int64_t window = 1;
  /// The targets are `horizon` rows in a row, the first of them `lead` rows after the window's
  /// last.
  int64_t lead = 0;
  int64_t horizon = 1;
  /// The model predicts the difference from this feature's last value. Empty for none.
  std::string anchor;
  /// Each window is given less its last row.
  bool changes = false;
  /// Each feature is divided by its first whole value in the cell.
  bool relative = false;
  /// Keeps this many features, those of highest Spearman correlation with the target; 0 keeps all.
  int64_t select = 0;
  Rollout rollout;

  static Task read(Options& options);

  /// Whether the target's own past is an input.
  bool is_forecast() const;
  /// How many rows past a window's last its targets reach.
  int64_t reach() const { return lead + horizon - 1; }
};

/// For RUL, every column that all cells have on nearly all cycles, unless it is the label again.
std::vector<std::string> default_features(const std::vector<data::Cell>& cells);

}  // namespace batteryrul::samples
