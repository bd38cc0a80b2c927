#pragma once

#include <string>

namespace batteryrul::experiment {

/// A file of the pretrained run that predicting does not need: what it was trained on, and how it
/// scored. The program reads it from where it was installed, and the library has it linked in.
std::string pretrained_record(const std::string& name);

}  // namespace batteryrul::experiment
