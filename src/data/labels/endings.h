#pragma once

#include "batteryrul/data/cell.h"

namespace batteryrul::data {

/// Settles how each record of one test ends, by its status, its last rows and the other cells. A
/// record that ends below the threshold while the test ran on has ended. A sudden fall in the
/// newest row of a running test is set aside, until a later row confirms it.
void settle_endings(std::vector<Cell>& cells, bool doubts_sudden_falls);

}  // namespace batteryrul::data
