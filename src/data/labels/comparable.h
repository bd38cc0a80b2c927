#pragma once

#include "batteryrul/data/read_options.h"
#include "cells/raw_cell.h"

namespace batteryrul::data {

/// Sets the standing of each cycle, says what was set aside, and warns where the record leaves
/// doubt. See docs/reference/labels.md.
void find_comparable_cycles(RawCell& raw, const ReadOptions& options);

/// `values` with those of the cycles that are set aside missing.
std::vector<double> comparable_values(const Cell& cell, std::vector<double> values);

}  // namespace batteryrul::data
