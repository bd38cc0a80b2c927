#pragma once

#include "batteryrul/experiment/config.h"
#include "data/conditions/condition_table.h"
#include "data/named.h"

namespace batteryrul::experiment {

/// Files, or else a table in memory.
struct CellSource {
  const std::vector<std::filesystem::path>& paths;
  std::string_view csv;
};

/// As located_paths(); empty if the config names none.
std::string located_conditions(const Config& config, std::vector<std::filesystem::path> folders,
                               const std::filesystem::path& data_folder);

/// The table of conditions in memory, or else the config's, if it names one.
std::optional<data::ConditionTable> read_conditions(const Config& config, std::string_view csv);

/// Reads the cells as the config says, gives them their conditions, and logs what was noticed.
data::Dataset read_cells(const Config& config, const CellSource& source, samples::Targets targets,
                         std::optional<data::ConditionTable>& conditions);

}  // namespace batteryrul::experiment
