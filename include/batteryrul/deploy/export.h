#pragma once

#include "batteryrul/experiment/run.h"

namespace batteryrul::deploy {

/// The run as an ONNX model. It takes `windows`, [batch, window, inputs] in the inputs' own units,
/// and gives `prediction`, `lower` and `upper`, [batch, horizon] in the target's. A model of life
/// takes one cell's `cycles` and `capacities`, and a `threshold`, instead. An InputError if
/// the model cannot be exported.
std::string onnx_model(const experiment::Run& run, double level = eval::kDefaultLevel);

/// For checking a deployment, a table with a row for each row of each window of new data: its
/// cell, the cycle that the window ends at, and the graph's inputs.
void write_windows(const experiment::Run& run, const experiment::NewData& data, bool all_cycles,
                   const std::filesystem::path& file);

}  // namespace batteryrul::deploy
