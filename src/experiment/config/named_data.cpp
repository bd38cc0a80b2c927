// Finds and reads the data that a config names.
#include "named_data.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/data/labs.h"
#include "batteryrul/data/locate.h"
#include "batteryrul/data/simulate.h"
#include "batteryrul/experiment/training.h"
#include "data/conditions/own_conditions.h"
#include "kept_data.h"
#include "tasks/task_type.h"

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

std::string located_conditions(const Config& config, std::vector<std::filesystem::path> folders,
                               const std::filesystem::path& data_folder) {
  if (config.origin.conditions.empty()) return "";
  folders.push_back(data::data_folder(data_folder));
  return std::filesystem::absolute(data::locate(config.origin.conditions, folders));
}

void locate_data(ConfigSource& source, const std::filesystem::path& data_folder) {
  const Config config = Config::read(source.given);
  source.given["data"]["paths"] = located_paths(config, source.folders, data_folder);
  if (!config.reading.curves.matrices.empty())
    source.given["data"]["curves"] = located_curves(config, source.folders, data_folder);
  if (!config.origin.conditions.empty())
    source.given["data"]["conditions"] = located_conditions(config, source.folders, data_folder);
}

data::Dataset load_data(const Config& config) {
  return load_data(config, {config.paths.begin(), config.paths.end()}, samples::Targets::kRequired);
}

data::Dataset load_data(const Config& config, const std::vector<std::filesystem::path>& paths,
                        samples::Targets targets) {
  auto conditions = read_conditions(config, "");
  return read_cells(config, {paths}, targets, conditions);
}

std::optional<data::ConditionTable> read_conditions(const Config& config, std::string_view csv) {
  if (csv.empty() && config.origin.conditions.empty()) return std::nullopt;
  data::ConditionTable table(csv.empty() ? config.origin.conditions : "conditions.csv", csv);
  if (!tasks::needs_of(config.task()).takes_running_cells && !table.has_ratings())
    log::warn("this model has no use for conditions; the pretrained one has");
  return table;
}

data::Dataset read_cells(const Config& config, const CellSource& source, samples::Targets targets,
                         std::optional<data::ConditionTable>& conditions) {
  const DataOrigin& origin = config.origin;
  const std::vector<std::filesystem::path>& paths = source.paths;
  const std::filesystem::path read_from = paths.size() == 1 ? paths.front() : "";
  data::Ratings ratings;
  if (conditions && conditions->has_ratings())
    ratings = [&](const auto& names) { return conditions->ratings_of(names, read_from); };
  data::Dataset dataset =
      !source.csv.empty()
          ? data::load_bytes(data::kTableInMemory, source.csv, config.reading, ratings)
      : paths.empty() && origin.simulated_cells > 0
          ? data::simulated_dataset({.cells = origin.simulated_cells}, config.reading)
      : origin.labs ? data::load_labs(paths, origin.set, config.reading)
      : ratings     ? data::load(paths, config.reading, ratings)
                    : KeptData::load(paths, config.reading);
  if (!origin.labs) {
    for (data::Cell& cell : dataset.cells) cell.lab = origin.lab;
  }
  if (tasks::needs_of(config.task()).takes_running_cells) {
    data::unify_own_labels(dataset.cells);
    if (conditions) {
      std::ranges::move(conditions->apply_to(dataset.cells, read_from),
                        std::back_inserter(dataset.warnings));
      std::ranges::move(conditions->take_notes(), std::back_inserter(dataset.notes));
    }
    data::take_constant_columns(dataset.cells);
    std::ranges::move(data::drop_telling_conditions(dataset.cells),
                      std::back_inserter(dataset.notes));
  }
  for (const std::string& note : dataset.notes) {
    // That a running cell has not reached its end is no news.
    if (targets == samples::Targets::kRequired || !note.starts_with(data::kCensoredNote))
      log::info(note);
  }
  for (const std::string& warning : dataset.warnings) log::warn(warning);
  const auto has_soh = [](const data::Cell& cell) { return cell.find("soh") != nullptr; };
  if (config.reading.eol_resistance && std::ranges::none_of(dataset.cells, has_soh))
    throw InputError("--eol-resistance: no cell has a column of resistance");
  return dataset;
}

}  // namespace batteryrul::experiment
