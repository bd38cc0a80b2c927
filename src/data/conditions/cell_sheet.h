#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace batteryrul::data {

/// The first table of a file that has a column of cells, as text.
struct CellSheet {
  static constexpr size_t kMostRows = 100'000;
  static constexpr size_t kMostColumns = 200;

  struct Row {
    int64_t line;
    /// One for each column.
    std::vector<std::string> texts;
  };

  /// From `bytes` if they are given. An InputError if it is damaged or past a limit.
  static CellSheet read(const std::filesystem::path& file, std::string_view bytes);

  /// For messages.
  std::string place;
  /// In snake case. Empty if no table has a column of cells.
  std::vector<std::string> header;
  size_t cell_column = 0;
  std::vector<Row> rows;
};

}  // namespace batteryrul::data
