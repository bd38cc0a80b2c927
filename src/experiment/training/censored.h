#pragma once

#include "batteryrul/experiment/member.h"

namespace batteryrul::experiment {

/// Training windows of cells that have not reached end of life.
///
/// A cell is known to outlive its last cycle. The member's ridge baseline, fitted on labelled cells
/// alone, estimates by how much. A window is used only if at least half of its label was seen, so
/// that the model learns from the cell and not from the estimate.
samples::SampleSet censored_set(const Member& member, const samples::Task& task,
                                std::vector<samples::Series> cells);

}  // namespace batteryrul::experiment
