#pragma once

#include <span>
#include <vector>

#include "trend.h"

namespace batteryrul::data {

/// Collects the shifts of a trend as it grows.
class ShiftFinder {
 public:
  ShiftFinder(const Trend& trend, std::span<const double> ages, double check_up_gap)
      : trend_(trend), ages_(ages), gap_(check_up_gap) {}

  /// Looks at the newest rows, and says whether they show a shift.
  bool look();
  /// The place at which the last shift ends.
  size_t settled() const { return found_.empty() ? 0 : found_.back().to; }
  /// Those that stand out from the record's scatter, as far as it is known now.
  std::vector<Shift> clear_ones() const;

 private:
  bool spans_a_hole(const Shift& shift) const;

  const Trend& trend_;
  std::span<const double> ages_;
  double gap_;
  std::vector<Shift> found_;
};

}  // namespace batteryrul::data
