#pragma once

#include "batteryrul/data/read_options.h"
#include "record.h"

namespace batteryrul::data {

/// The cycle at which `health`, from `first_row` on, falls to the threshold for good. It is
/// capacity or SOH, and `full` is its value for a new cell. This also sets the cell's low
/// check-ups.
std::optional<double> find_end_of_life(Record& record, const std::vector<double>& health,
                                       size_t first_row, double threshold, double full,
                                       const ReadOptions& options);

}  // namespace batteryrul::data
