#pragma once

#include "batteryrul/data/read_options.h"
#include "condition_table.h"

namespace batteryrul::data {

/// A table of lives alone: a row for each cell, with its age and whether it failed there.
struct LifeTable {
  /// Nothing if the file, or `bytes` if they are given, holds anything else.
  static std::optional<LifeTable> read(const std::filesystem::path& file, std::string_view bytes,
                                       const ReadOptions& options);

  ConditionTable table;
  /// Each has an ending and conditions, and no rows.
  std::vector<Cell> cells;
  std::vector<std::string> warnings;
};

}  // namespace batteryrul::data
