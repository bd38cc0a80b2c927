#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "batteryrul/data/cell.h"
#include "batteryrul/data/read_options.h"

namespace batteryrul::data {

struct Dataset {
  std::vector<Cell> cells;
  /// The files on disk that the cells came from.
  std::vector<std::filesystem::path> files;
  /// What was left out, filled in or assumed, a sentence each.
  std::vector<std::string> notes;
  /// Whether any cell came from the simulator.
  bool simulated = false;
};

/// Reads files, folders and archives. Cells come in an order that does not depend on the machine.
Dataset load(const std::vector<std::filesystem::path>& paths, const ReadOptions& options);

}  // namespace batteryrul::data
