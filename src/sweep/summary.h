#pragma once

#include "batteryrul/sweep/sweep.h"
#include "experiment/results/comparison.h"

namespace batteryrul::sweep {

/// An InputError unless `against` is a variant or a naive answer of some experiment.
void check_reference(const std::vector<Sweep>& sweeps, const std::string& against);

/// The comparisons of its experiments' finished runs, in one table. Means and replays have none.
experiment::Comparison summary_of(const Sweep& sweep, const std::filesystem::path& folder,
                                  const experiment::Comparing& options);

}  // namespace batteryrul::sweep
