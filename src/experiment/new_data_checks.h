#pragma once

#include "batteryrul/experiment/run.h"

/// Warnings about new data that a run can read, but may answer wrongly.
namespace batteryrul::experiment {

/// Of files that the run was trained on.
void warn_of_training_data(const Manifest& manifest, const data::Dataset& dataset);

/// Of units taken over from training, and of a threshold that a model of RUL cannot follow.
void warn_of_reading(const Config& trained, const Config& now, const NewData& data);

/// Of inputs that lie outside the training range by more than half its width.
void warn_of_strange_inputs(const Manifest& manifest, const samples::Task& task,
                            const samples::Fleet& fleet);

}  // namespace batteryrul::experiment
