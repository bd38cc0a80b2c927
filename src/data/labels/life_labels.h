#pragma once

#include "batteryrul/data/read_options.h"
#include "cells/raw_cell.h"

namespace batteryrul::data {

/// Adds SOH, the end of life and RUL. Only RUL depends on later cycles.
void label_life(RawCell& raw, const ReadOptions& options);

}  // namespace batteryrul::data
