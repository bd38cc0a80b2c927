#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace batteryrul::data {

/// A table with a row for each cell, as text: the first of a file that has a header for the cells,
/// or else its first of all.
struct CellSheet {
  static constexpr size_t kMostRows = 100'000;
  static constexpr size_t kMostColumns = 200;

  struct Row {
    int64_t line;
    /// One for each column.
    std::vector<std::string> texts;
  };

  /// From `bytes` if they are given. An InputError if it is damaged or past a limit. With
  /// `first_rows`, no more than so many are read.
  static CellSheet read(const std::filesystem::path& file, std::string_view bytes,
                        size_t first_rows = SIZE_MAX);

  /// The columns whose headers may stand for the cells' names, from the likeliest.
  std::vector<size_t> cell_columns() const;

  /// For messages.
  std::string place;
  /// In snake case. Empty if the file holds no table.
  std::vector<std::string> header;
  std::vector<Row> rows;
  /// The column that the user has named as the age, if any.
  std::string age_header;
};

}  // namespace batteryrul::data
