#pragma once

#include <vector>

#include "batteryrul/data/read_options.h"
#include "raw_cell.h"

namespace batteryrul::data {

/// Makes one cell of the tables of cycles that belong to one: those of its other quantities, and
/// its parts or repeated exports. The cells must have their name parts.
void join_tables(std::vector<RawCell>& raw_cells, const ReadOptions& options);

}  // namespace batteryrul::data
