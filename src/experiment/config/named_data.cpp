// Finds and reads the data that a config names.
#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/data/labs.h"
#include "batteryrul/data/locate.h"
#include "batteryrul/data/simulate.h"
#include "batteryrul/experiment/training.h"

namespace batteryrul::experiment {

std::vector<std::string> located_paths(const Config& config,
                                       std::vector<std::filesystem::path> folders,
                                       const std::filesystem::path& data_folder) {
  const bool may_simulate = config.origin.simulated_cells > 0;
  if (config.paths.empty() && !may_simulate)
    throw InputError("data.paths is empty; name the data in the config, or pass --data");
  folders.push_back(data::data_folder(data_folder));
  std::vector<std::string> located;
  try {
    for (const std::string& path : config.paths)
      located.push_back(std::filesystem::absolute(data::locate(path, folders)).string());
  } catch (const InputError&) {
    if (!may_simulate) throw;
    located.clear();
  }
  return located;
}

std::vector<std::string> located_curves(const Config& config,
                                        std::vector<std::filesystem::path> folders,
                                        const std::filesystem::path& data_folder) {
  folders.push_back(data::data_folder(data_folder));
  std::vector<std::string> located;
  for (const std::string& path : config.reading.curves.matrices)
    located.push_back(std::filesystem::absolute(data::locate(path, folders)).string());
  return located;
}

void locate_data(ConfigSource& source, const std::filesystem::path& data_folder) {
  const Config config = Config::read(source.given);
  source.given["data"]["paths"] = located_paths(config, source.folders, data_folder);
  if (!config.reading.curves.matrices.empty())
    source.given["data"]["curves"] = located_curves(config, source.folders, data_folder);
}

data::Dataset load_data(const Config& config) {
  return load_data(config, {config.paths.begin(), config.paths.end()}, samples::Targets::kRequired);
}

data::Dataset load_data(const Config& config, const std::vector<std::filesystem::path>& paths,
                        samples::Targets targets) {
  const DataOrigin& origin = config.origin;
  data::Dataset dataset =
      paths.empty() && origin.simulated_cells > 0
          ? data::simulated_dataset({.cells = origin.simulated_cells}, config.reading)
      : origin.labs ? data::load_labs(paths, origin.set, config.reading)
                    : data::load(paths, config.reading);
  if (!origin.labs) {
    for (data::Cell& cell : dataset.cells) cell.lab = origin.lab;
  }
  for (const std::string& note : dataset.notes) {
    // That a running cell has not reached its end is no news.
    if (targets == samples::Targets::kRequired || !note.starts_with(data::kCensoredNote))
      log::info(note);
  }
  for (const std::string& warning : dataset.warnings) log::warn(warning);
  return dataset;
}

}  // namespace batteryrul::experiment
