#pragma once

#include "batteryrul/experiment/run.h"

namespace batteryrul::deploy {

/// What a user of the graph must know, as ONNX metadata. Lists and objects are JSON.
std::vector<std::pair<std::string, std::string>> metadata_of(const experiment::Run& run,
                                                             double level);

}  // namespace batteryrul::deploy
