#pragma once

#include "batteryrul/batteryrul.h"
#include "batteryrul/experiment/training.h"

/// What training and tuning share.
namespace batteryrul::front_door {

/// With the request's data, reading options and assignments laid over it.
experiment::ConfigSource config_of(const TrainOptions& options, const Request& request);

/// options.out, or else a folder in runs/ with the config's name and `suffix`.
std::filesystem::path folder_of(const TrainOptions& options, const std::string& suffix = "");

experiment::Existing existing_of(const TrainOptions& options);

}  // namespace batteryrul::front_door
