#pragma once

#include "batteryrul/data/read_options.h"
#include "record.h"

namespace batteryrul::data {

/// Adds SOH, the end of life and RUL. Only RUL depends on later cycles.
void label_life(Record& record, const ReadOptions& options);

}  // namespace batteryrul::data
