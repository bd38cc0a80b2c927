#pragma once

#include "batteryrul/data/load.h"

namespace batteryrul::data {

/// Marks each cell whose record another has too, and warns of them, of names that differ only in
/// case, and of ages in different units.
void compare_cells(Dataset& dataset);

}  // namespace batteryrul::data
