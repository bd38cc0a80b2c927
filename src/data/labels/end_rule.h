#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>

#include "batteryrul/data/check_ups.h"

/// The one rule by which a life ends: for labels, for what a model of life learns, and for the
/// forecasts of a rollout.
namespace batteryrul::data {

/// Counts the rows in a row that are at or below a threshold.
class LowRun {
 public:
  /// So many low cycles end a life.
  explicit LowRun(int64_t cycles) : cycles_(cycles) {}

  void add(bool is_low, bool is_check_up) {
    length_ = is_low ? length_ + 1 : 0;
    has_check_up_ = is_low && (has_check_up_ || is_check_up);
  }

  int64_t length() const { return length_; }
  bool has_check_up() const { return has_check_up_; }

  /// A low check-up ends a life if the next row bears it out, or there is none.
  bool ends_life(bool is_last_row) const {
    return has_check_up_ ? length_ > 1 || is_last_row : length_ == cycles_;
  }

 private:
  int64_t cycles_;
  int64_t length_ = 0;
  bool has_check_up_ = false;
};

/// On the line from the row before `row`, to a thousandth of a cycle.
inline double crossing_before(std::span<const double> ages, std::span<const double> values,
                              size_t row, double threshold) {
  if (row == 0) return ages[0];
  const double share = (values[row - 1] - threshold) / (values[row - 1] - values[row]);
  return std::min(std::round(std::lerp(ages[row - 1], ages[row], share) * 1000) / 1000, ages[row]);
}

struct EndOfLife {
  double age;
  /// The first of the low rows. No lower threshold is reached before it.
  size_t row;
};

/// Of a record without gaps in its values, from row `from` on. Rows at least `gap` apart are
/// check-ups.
inline std::optional<EndOfLife> end_of_life(std::span<const double> ages,
                                            std::span<const double> values, double threshold,
                                            int64_t run_cycles, size_t from = 0,
                                            double gap = kCheckUpGap) {
  LowRun run(run_cycles);
  for (size_t row = from; row < values.size(); ++row) {
    const bool is_low = values[row] <= threshold;
    run.add(is_low, is_low && is_check_up(ages, row, gap));
    if (!run.ends_life(row + 1 == values.size())) continue;
    const size_t first = row + 1 - run.length();
    return EndOfLife{
        run.has_check_up() ? crossing_before(ages, values, first, threshold) : ages[first], first};
  }
  return std::nullopt;
}

}  // namespace batteryrul::data
