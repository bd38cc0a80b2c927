#pragma once

#include <span>

#include "cells/raw_cell.h"

namespace batteryrul::data {

/// The current and the voltage limits that the columns of a table of cycles give. Empty without
/// any.
std::vector<CycleConditions> conditions_in_columns(const Cell& cell);

/// Groups cycles by their current and their voltage limits, and keeps one group: the largest, or
/// the full check-ups of a cell that is otherwise cycled in part.
std::vector<Standing> judge_by_conditions(std::span<const CycleConditions> conditions,
                                          std::span<const double> capacities);

}  // namespace batteryrul::data
