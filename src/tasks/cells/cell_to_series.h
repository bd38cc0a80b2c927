#pragma once

#include <map>

#include "batteryrul/samples/series.h"

namespace batteryrul::samples {

/// What was done, with how many cycles it was done to.
using Tally = std::map<std::string, int64_t>;

/// Keeps `features` of a cell that has them all, on the cycles that cleaning leaves.
Series clean(const data::Cell& cell, const Task& task, const std::vector<std::string>& features,
             const Cleaning& cleaning, Tally& tally);

}  // namespace batteryrul::samples
