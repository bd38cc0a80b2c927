#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "batteryrul/samples/scaler.h"
#include "batteryrul/samples/task.h"

namespace batteryrul::samples {

/// The config's "clean" section.
struct Cleaning {
  enum class Missing { kDrop, kPrevious, kError };

  /// What becomes of a cycle that lacks a feature.
  Missing missing = Missing::kDrop;
  // The rest select the cycles of a benchmark. Some look ahead, so predict uses none.
  std::optional<double> first_cycle;
  std::optional<double> last_cycle;
  /// Drops cycles whose SOH is further than this from the median of the `dip_span` around them.
  double dips = 0;
  int64_t dip_span = 11;
  /// Drops cycles at which an input is off by more than this share from the median of the
  /// `outlier_span` around them.
  double outliers = 0;
  int64_t outlier_span = 7;

  static Cleaning read(Options& options);

  Cleaning for_prediction() const { return {.missing = missing}; }
};

/// What a task needs of a cell. No feature has a missing value.
struct Series {
  std::string name;
  std::vector<double> cycles;
  /// NaN where it is unknown.
  std::vector<double> target;
  std::vector<data::Column> features;
  std::optional<double> end_of_life;
  /// The value of the target at which life ends, if the target is a capacity.
  std::optional<double> threshold;
  /// The capacity that SOH is relative to, which tells the cell's size.
  std::optional<double> reference_ah;
  /// The threshold that its history features, or its life tokens, are measured against.
  double history_threshold = 0;
  /// The cycles whose capacity is at or below the threshold of life, rising.
  std::vector<double> low_cycles;
  /// Whether the task measures it against its first row, although that is late in its life.
  bool starts_late = false;
  std::vector<data::LowCheckUp> low_check_ups;
  /// The rows that were measured, rising, if others were filled in between check-ups. Else empty.
  std::vector<int32_t> measured_rows;
  /// SOH, to show beside predictions. Empty in training, and where there is none.
  std::vector<double> soh;
  /// Where the data is a folder of labs.
  std::string set;
  std::string lab;
  /// The cycles at which no window may end, rising.
  std::vector<double> barred_cycles;
  /// Empty for cycles.
  std::string age_unit;
  /// Why an answer from its last row may be wrong.
  std::vector<std::string> doubts;
  data::Conditions conditions;
  /// A digest of its first rows as they were read, which a copy of the cell shares.
  uint32_t opening = 0;
  /// As in data::Cell.
  std::string copy_of;
  /// What a model's target is scaled by first. Only scale.per_cell sets it.
  Scaler own_scale;
  data::Ending ending;

  int64_t size() const { return std::ssize(cycles); }
  const std::vector<double>& feature(const std::string& feature_name) const;
  bool is_low_at(int64_t row) const { return std::ranges::binary_search(low_cycles, cycles[row]); }
  bool is_measured(int64_t row) const {
    return measured_rows.empty() || std::ranges::binary_search(measured_rows, row);
  }
  bool may_end_window(int64_t row) const {
    return is_measured(row) && !std::ranges::binary_search(barred_cycles, cycles[row]);
  }
  /// The mean number of cycles from one measured row to the next, up to `row`.
  double spacing(int64_t row) const;
  /// A copy of rows [first, end).
  Series slice(int64_t first, int64_t end) const;
};

struct SkippedCell {
  std::string name;
  double last_cycle;
  std::string reason;
  data::Conditions conditions;
  /// At its last comparable row, which is at `lasted`.
  double soh = NAN;
  double lasted = NAN;
  std::string age_unit;
  /// A failure, if even its few rows show one.
  data::Ending ending;
  /// How much of the way from its first row to the threshold it has come.
  double wear = NAN;

  static SkippedCell of(const data::Cell& cell, std::string reason);
};

struct Fleet {
  std::vector<Series> series;
  /// With task.censored, the cells that have not reached end of life. They have no targets.
  std::vector<Series> censored;
  std::vector<SkippedCell> skipped;
  /// What was dropped, filled in or skipped, a sentence each.
  std::vector<std::string> notes;
};

enum class Targets { kRequired, kUnused };

/// Cleans the cells and keeps `features` of them. A cell that lacks a column or is too short is
/// skipped with a note. It is an InputError if none is left, unless a model of life is to answer.
Fleet make_fleet(std::vector<data::Cell> cells, const Task& task,
                 const std::vector<std::string>& features, const Cleaning& cleaning,
                 Targets targets);

}  // namespace batteryrul::samples
