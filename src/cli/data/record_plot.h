#pragma once

#include <string>

#include "batteryrul/data/load.h"

namespace batteryrul::cli {

/// A page with a chart of each cell's record: the cycles used and set aside, the threshold and the
/// end of life.
std::string record_plot(const data::Dataset& dataset);

}  // namespace batteryrul::cli
