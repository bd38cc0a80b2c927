#pragma once

#include <vector>

#include "raw_cell.h"

namespace batteryrul::data {

/// Five tests of Severson et al.'s first batch went on in the second, whose files count their
/// cycles and lives from there. Joins each to its start where that is given too, and else warns.
void join_continued_tests(std::vector<RawCell>& raw_cells);

}  // namespace batteryrul::data
