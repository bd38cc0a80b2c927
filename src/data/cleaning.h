#pragma once

#include "batteryrul/data/read_options.h"
#include "record.h"

namespace batteryrul::data {

/// Counts missing values, partial cycles and outliers, and keeps, fills or drops them as the
/// options say. Each is judged from its own cycle and earlier ones.
void clean(Record& record, const ReadOptions& options);

}  // namespace batteryrul::data
