#pragma once

#include "layout.h"

namespace batteryrul::data {

/// Settles from the first rows what the headers leave open: the columns of a table without any,
/// and the headers that may or may not name a cell or a state.
void guess_columns(TableContext& table);

}  // namespace batteryrul::data
