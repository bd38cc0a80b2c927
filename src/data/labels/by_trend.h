#pragma once

#include <span>
#include <vector>

#include "batteryrul/data/cell.h"

namespace batteryrul::data {

struct TrendFindings {
  std::vector<Standing> standings;
  /// The ages at which the record shifts to another level for good, which may or may not be wear.
  std::vector<double> lasting_shifts;
};

/// Follows the trend of a record of capacity, and sets aside the rows that leave it and come back.
/// All values are above zero. Rows at least `check_up_gap` apart are check-ups.
TrendFindings judge_by_trend(std::span<const double> ages, std::span<const double> values,
                             double check_up_gap);

}  // namespace batteryrul::data
