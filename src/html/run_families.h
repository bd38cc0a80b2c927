#pragma once

#include "experiment/results/comparison.h"
#include "run_view.h"

namespace batteryrul::html {

/// Gives each run its colour and its label. Runs that differ only in their seed share them, unless
/// there is nothing else to tell apart. An InputError if the colours do not suffice.
void colour_runs(std::span<RunView> views, std::span<const experiment::ScoredRun> scored);

/// A paragraph for each colour, on what its runs are and what sets them apart.
std::string introduce_runs(std::span<const RunView> views,
                           std::span<const experiment::ScoredRun> scored);

/// Whether no earlier run has this one's colour.
bool leads_its_family(const RunView& view, std::span<const RunView> views);

}  // namespace batteryrul::html
