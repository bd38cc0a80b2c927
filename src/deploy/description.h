#pragma once

#include "batteryrul/experiment/run.h"

namespace batteryrul::deploy {

/// The columns of the graph's input: those that any member uses, and the anchor.
std::vector<std::string> input_names(const experiment::Run& run);

/// What a user of the graph must know, as ONNX metadata. Lists and objects are JSON.
std::vector<std::pair<std::string, std::string>> metadata_of(const experiment::Run& run,
                                                             double level);

}  // namespace batteryrul::deploy
