#pragma once

#include <filesystem>

#include "batteryrul/data/cell.h"

namespace batteryrul::data {

/// A table with a row for each cell, which says how it was made or tested.
class ConditionTable {
 public:
  struct Row {
    std::string cell;
    Conditions conditions;
    /// Whether apply_to() has found its cell.
    bool is_used = false;
  };

  /// From any file that holds a table, or from `bytes` if they are given. An InputError if it has
  /// no column of cells, or lists a cell twice with different conditions.
  explicit ConditionTable(const std::filesystem::path& file, std::string_view bytes = {});

  /// Gives each cell the conditions of its row, and returns a warning if any has no row. A name may
  /// differ in case, separators, leading zeros, extension and folder, if only one row then fits.
  /// Where several do, the one wins whose folder is `read_from`.
  std::vector<std::string> apply_to(std::vector<Cell>& cells,
                                    const std::filesystem::path& read_from = {});

  const std::vector<Row>& rows() const { return rows_; }
  /// In their order, without that of the cells.
  const std::vector<std::string>& columns() const { return columns_; }
  /// What was left out, a sentence each.
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  std::string file_;
  std::vector<std::string> columns_;
  std::vector<Row> rows_;
  std::vector<std::string> notes_;
  /// Those about the table itself, which the first apply_to() returns.
  std::vector<std::string> warnings_;
};

}  // namespace batteryrul::data
