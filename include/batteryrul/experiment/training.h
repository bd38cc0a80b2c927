#pragma once

#include <filesystem>
#include <string>

#include "batteryrul/experiment/config.h"

namespace batteryrul::experiment {

/// What to do when the folder holds a run already.
enum class Existing { kRefuse, kResume, kOverwrite };

struct TrainRequest {
  ConfigSource config;
  /// The last place to look for data; empty for the user's own.
  std::filesystem::path data_folder;
  std::filesystem::path out;
  Existing existing = Existing::kRefuse;
  std::string device = "auto";
  /// 0 takes the count of the run that is resumed, else the default.
  int threads = 0;
};

/// Trains a config into a run folder. Wrong input is found before anything is written.
void train_run(const TrainRequest& request);

/// The config of a run, finished or not.
ConfigSource stored_config(const std::filesystem::path& folder);

}  // namespace batteryrul::experiment
