#pragma once

#include "changes.h"

namespace batteryrul::assessment {

/// A row for each cell. `changes` may be null.
tables::Table cell_table(const RunningTest& test, const Changes* changes);

/// The same in plain words, in the order of by_urgency().
tables::Table cells_for_people(const RunningTest& test, const Changes* changes);

/// The places of the cells: first those that can be stopped, then the other running ones from the
/// one that ends soonest, then the planned and the spent.
std::vector<size_t> by_urgency(const RunningTest& test);

}  // namespace batteryrul::assessment
