#pragma once

#include <span>

#include "cells/raw_cell.h"

namespace batteryrul::data {

/// A test that draws a fixed charge shows it: its usual rows stay as they are, while the full
/// check-ups between them fade. Those are kept.
std::vector<Standing> judge_by_fixed_charge(std::span<const double> capacities);

}  // namespace batteryrul::data
