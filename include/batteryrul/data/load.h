#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "batteryrul/data/cell.h"
#include "batteryrul/data/read_options.h"

namespace batteryrul::data {

/// How one column was read.
struct ColumnUse {
  std::string header;
  std::string use;
  bool operator<(const ColumnUse& other) const {
    return std::tie(header, use) < std::tie(other.header, other.use);
  }
};

/// How a table was read.
struct Reading {
  std::string layout;
  /// "UTF-16LE, tabs, decimal commas".
  std::string format;
  std::vector<ColumnUse> columns;
  bool operator<(const Reading& other) const {
    return std::tie(layout, format, columns) < std::tie(other.layout, other.format, other.columns);
  }
};

struct Dataset {
  std::vector<Cell> cells;
  /// The files on disk that the cells came from.
  std::vector<std::filesystem::path> files;
  /// What was left out, filled in or assumed, a sentence each.
  std::vector<std::string> notes;
  /// The tables that were read in each way.
  std::map<Reading, std::vector<std::string>> readings;
  /// Whether any cell came from the simulator.
  bool simulated = false;
  /// Why labels may be wrong, a sentence each.
  std::vector<std::string> warnings;
};

/// Given the names of all cells, it gives each one's rating in Ah, or NaN.
using Ratings = std::function<std::vector<double>(const std::vector<std::string>& names)>;

/// Reads files, folders and archives. Cells come in an order that does not depend on the machine.
Dataset load(const std::vector<std::filesystem::path>& paths, const ReadOptions& options,
             const Ratings& ratings = {});

/// The same for one file in memory, which `name` stands for in names and messages.
Dataset load_bytes(const std::string& name, std::string_view bytes, const ReadOptions& options,
                   const Ratings& ratings = {});

}  // namespace batteryrul::data
