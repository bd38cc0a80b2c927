#pragma once

#include "batteryrul/experiment/run.h"

/// Warnings about new data that a run can read, but may answer wrongly.
namespace batteryrul::experiment {

/// Of files that the run was trained on. Returns the warning, or nothing.
std::string warn_of_training_data(const Manifest& manifest, const data::Dataset& dataset);

/// Of units taken over from training, and of a threshold that a model of RUL cannot follow.
void warn_of_reading(const Config& trained, const Config& now, const NewData& data);

}  // namespace batteryrul::experiment
