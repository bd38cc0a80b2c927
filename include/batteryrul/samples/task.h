#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "batteryrul/core/options.h"
#include "batteryrul/data/cell.h"
#include "batteryrul/samples/episodes.h"

namespace batteryrul::samples {

inline constexpr const char* kRul = "rul";
inline constexpr const char* kCycle = "cycle";
/// How the names of the inputs of task.since_start end.
inline constexpr const char* kSinceStart = "_since_start";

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
  /// Above 1, a network is trained and validated on rollouts of so many steps.
  int64_t training_steps = 1;
};

/// Inputs that sum up a cell's whole past, as history.h defines them.
struct History {
  /// The column that fades. Empty for no such inputs.
  std::string column;
  /// Of the slopes, as shares of the cycles so far.
  std::vector<double> spans;

  bool enabled() const { return !column.empty(); }
};

/// The config's "task" section: what to predict, from what.
struct Task {
  std::string target;
  /// Empty until default_features() has chosen them from the data.
  std::vector<std::string> features;
  History history;
  int64_t window = 1;
  /// A window takes every `stride`th row, back from its last.
  int64_t stride = 1;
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
  /// The model predicts the logarithm of the target, so that errors count in proportion.
  bool log_target = false;
  /// Whether cells that have not reached end of life are trained on too.
  bool censored = false;
  /// Training and validation each keep at most so many windows of a cell, and so many in all,
  /// evenly spread. 0 is no limit.
  int64_t windows_per_cell = 0;
  int64_t max_windows = 0;
  /// Only windows that end at cycle `score_from`, or a multiple of `score_every` later, are scored.
  std::optional<double> score_from;
  int64_t score_every = 0;
  Rollout rollout;
  /// Only the last rows at or before the ends of so many equal parts of a life are scored.
  int64_t score_parts = 0;
  /// Whether the cycles between check-ups are filled in, so that windows and history count cycles.
  bool fills_check_ups = false;
  /// Whether the model is given a cell's whole fade and other cells of its kind, in place of a
  /// window. It then trains on episodes.
  bool life = false;
  EpisodeSettings episodes;
  /// Whether each feature's change since the cell's first cycles is an input too.
  bool since_start = false;
  /// If given, a cell is seen up to this cycle only, and has one window, which ends there.
  std::optional<double> at_cycle;
  /// With log_target, what is added to the target first. By default the training data settles it.
  std::optional<double> log_offset;
  /// Of the model of life: 1 is that of life_tokens.h, and 2 also draws on running cells.
  int64_t life_design = 1;
  /// Whether `relative` divides by the median of the first values instead.
  bool relative_to_median = false;

  static Task read(Options& options);

  /// The features, their changes since the start, and then those of the history.
  std::vector<std::string> inputs() const;
  /// How many rows lie from a window's first to its last, both counted.
  int64_t span() const { return (window - 1) * stride + 1; }
  bool is_of_history(const std::string& input) const;
  /// Whether the target's own past is an input.
  bool is_forecast() const;
  /// How many rows past a window's last its targets reach.
  int64_t reach() const { return lead + horizon - 1; }
};

/// For RUL, every column that all cells have on nearly all cycles, unless it is the label again.
std::vector<std::string> default_features(const std::vector<data::Cell>& cells);

}  // namespace batteryrul::samples
