#pragma once

#include "batteryrul/data/cell.h"
#include "batteryrul/data/read_options.h"

namespace batteryrul::data {

/// The column that --column resistance names, or else the first that is named as one. Null if it
/// has no value above 0.
const Column* resistance_of(const Cell& cell, const ReadOptions& options);

/// Each value over the first. Cyclers write 0 where they did not measure, which becomes a gap.
std::vector<double> rise_of(const Cell& cell, std::vector<double> resistances);

}  // namespace batteryrul::data
