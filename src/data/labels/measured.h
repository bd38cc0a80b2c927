#pragma once

#include <algorithm>
#include <cmath>

#include "cells/raw_cell.h"
#include "end_rule.h"

namespace batteryrul::data {

/// A life that may be off by this share of it is worth a warning.
inline constexpr double kDoubtfulShare = 0.08;

/// The rows that have a value.
struct Measured {
  std::vector<double> cycles;
  std::vector<double> values;
  std::vector<bool> whole;
  /// Whether rows that were set aside lie just before it.
  std::vector<bool> follows_aside;

  Measured(const RawCell& raw, const std::vector<double>& health, size_t first_row) {
    for (size_t row = first_row; row < health.size(); ++row) {
      if (std::isnan(health[row]) || raw.cell.is_set_aside(row)) continue;
      cycles.push_back(raw.cell.cycles()[row]);
      values.push_back(health[row]);
      whole.push_back(!raw.is_partial(row));
      follows_aside.push_back(row > 0 && raw.cell.is_set_aside(row - 1));
    }
  }

  double crossing(size_t row, double threshold) const {
    return crossing_before(cycles, values, row, threshold);
  }

  /// Whether the three rows up to `row` each fell by a step: a failure, which no rest undoes.
  bool collapses_at(size_t row, double full) const {
    constexpr size_t kFalls = 3;
    for (size_t i = 0; i < kFalls; ++i) {
      if (row <= i || values[row - i - 1] - values[row - i] <= kStepShare * full) return false;
    }
    return true;
  }

  /// Tests are often stopped at the threshold. Far below it, the last cycle is only a dip.
  bool stops_at(double threshold, double full) const {
    constexpr double kNearlyThere = 0.005;
    constexpr double kJustPast = 0.05;
    const auto last_whole = std::find(whole.rbegin(), whole.rend(), true);
    if (last_whole == whole.rend()) return false;
    const double last = values[whole.rend() - last_whole - 1];
    return last <= threshold + kNearlyThere * full && last >= threshold - kJustPast * full;
  }
};

}  // namespace batteryrul::data
