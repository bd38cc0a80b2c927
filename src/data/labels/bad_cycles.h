#pragma once

#include "batteryrul/data/read_options.h"
#include "cells/raw_cell.h"

namespace batteryrul::data {

/// Counts missing values, partial cycles and outliers, and keeps, fills or drops them as the
/// options say. Each is judged from its own cycle and earlier ones.
void clean(RawCell& raw, const ReadOptions& options);

}  // namespace batteryrul::data
