#pragma once

#include <filesystem>
#include <span>

#include "batteryrul/train/estimator.h"

/// history.csv: a row for each epoch of each member.
namespace batteryrul::experiment {

void write_histories(const std::filesystem::path& file, std::span<const train::History> members,
                     int64_t ensemble);

/// Of the members that trained in epochs. None if the file is gone.
std::vector<train::History> read_histories(const std::filesystem::path& file);

}  // namespace batteryrul::experiment
