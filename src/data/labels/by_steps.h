#pragma once

#include <span>
#include <vector>

#include "batteryrul/data/cell.h"

namespace batteryrul::data {

/// From one cycle to the next, wear and rests move capacity by less than this share. In the public
/// sets the first cycles differ by up to 6%.
inline constexpr double kStepShare = 0.07;

struct StepFindings {
  std::vector<Standing> standings;
  /// Whether the record steps to another level for good, which may or may not be wear.
  bool has_lasting_step = false;
};

/// Finds changes of protocol from the steps that they leave in a record of capacity. No value is
/// missing. Rows at least `check_up_gap` apart may differ by any amount.
StepFindings judge_by_steps(std::span<const double> ages, std::span<const double> values,
                            double check_up_gap);

}  // namespace batteryrul::data
