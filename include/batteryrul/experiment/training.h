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
  /// Tables in memory, as CSV, in place of the config's data and conditions.
  std::string table;
  std::string conditions_table;
};

/// Trains a config into a run folder. Wrong input is found before anything is written.
void train_run(const TrainRequest& request);

/// The config's data paths, made absolute. They are looked for in `folders` before the data folder.
/// An InputError says how to get data that is missing.
std::vector<std::string> located_paths(const Config& config,
                                       std::vector<std::filesystem::path> folders,
                                       const std::filesystem::path& data_folder);

/// The same for its Q(V) matrices.
std::vector<std::string> located_curves(const Config& config,
                                        std::vector<std::filesystem::path> folders,
                                        const std::filesystem::path& data_folder);

/// Puts both into the config.
void locate_data(ConfigSource& source, const std::filesystem::path& data_folder);

/// Reads data that is located.
data::Dataset load_data(const Config& config);
/// The same for other paths than the config's own.
data::Dataset load_data(const Config& config, const std::vector<std::filesystem::path>& paths,
                        samples::Targets targets);

/// A config for fine-tuning a run on a few other cells, which it does not yet name.
ConfigSource fine_tuning_config(const std::filesystem::path& folder);

/// The config of a run, finished or not.
ConfigSource stored_config(const std::filesystem::path& folder);

}  // namespace batteryrul::experiment
