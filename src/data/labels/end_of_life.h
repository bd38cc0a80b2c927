#pragma once

#include "batteryrul/data/read_options.h"
#include "cells/raw_cell.h"

namespace batteryrul::data {

/// The cycle at which `health`, from `first_row` on, falls to the threshold for good. It is
/// capacity or SOH, and `full` is its value for a new cell. This also sets the cell's low
/// check-ups.
std::optional<double> find_end_of_life(RawCell& raw, const std::vector<double>& health,
                                       size_t first_row, double threshold, double full,
                                       const ReadOptions& options);

}  // namespace batteryrul::data
