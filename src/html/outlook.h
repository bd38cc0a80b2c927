#pragma once

#include "batteryrul/html/page.h"

namespace batteryrul::html {

/// What a run predicts for the request's running cells, the soonest to end first. A model of life
/// also gets a chart of each cell. It shows at most `most` cells.
std::string outlook(const experiment::Run& run, const PageRequest& request, size_t most);

}  // namespace batteryrul::html
