#pragma once

#include <filesystem>
#include <span>

#include "batteryrul/data/cell.h"
#include "status.h"

namespace batteryrul::data {

/// A table with a row for each cell, which says how it was made or tested, and how that ended.
class ConditionTable {
 public:
  struct Row {
    std::string cell;
    Conditions conditions;
    Ending ending;
    /// Whether apply_to() has found its cell.
    bool is_used = false;
  };

  /// From any file that holds a table, or from `bytes` if they are given.
  explicit ConditionTable(const std::filesystem::path& file, std::string_view bytes = {})
      : file_(file.string()), sheet_(CellSheet::read(file, bytes)) {}

  /// Chooses among a table of lives' columns of ages.
  void take_ages_from(std::string header) { sheet_.age_header = std::move(header); }

  /// Reads the rows, unless that has been done. The cells are in the column that holds most of the
  /// data's `names`, or else in the one whose header says so. An InputError if there is neither, or
  /// a cell is listed twice with different conditions.
  void read_rows(std::span<const std::string> names, const std::filesystem::path& read_from = {},
                 StatusColumns::Table kind = StatusColumns::Table::kOfConditions);

  /// Each cell's rated capacity in Ah, or NaN. Names are matched as by match_names().
  std::vector<double> ratings_of(std::span<const std::string> names,
                                 const std::filesystem::path& read_from);
  bool has_ratings() const { return !rating_header().empty(); }

  /// Gives each cell the conditions and the ending of its row. It returns the warnings, among them
  /// one if any cell has no row.
  std::vector<std::string> apply_to(std::vector<Cell>& cells,
                                    const std::filesystem::path& read_from = {});

  const CellSheet& sheet() const { return sheet_; }
  const std::vector<Row>& rows() const { return rows_; }
  /// In their order, without that of the cells.
  const std::vector<std::string>& columns() const { return columns_; }
  /// What was left out, a sentence each, which is said only once.
  std::vector<std::string> take_notes() { return std::exchange(notes_, {}); }

 private:
  std::optional<size_t> column_of_cells(std::span<const std::string> names,
                                        const std::filesystem::path& read_from) const;
  std::vector<size_t> choose_conditions(std::optional<size_t> cells, const StatusColumns& status);
  void unify_columns(std::vector<Row>& rows);
  std::vector<std::optional<size_t>> rows_of(std::span<const std::string> names,
                                             const std::filesystem::path& read_from);
  std::string rating_header() const;

  std::string file_;
  CellSheet sheet_;
  std::vector<std::string> columns_;
  std::vector<Row> rows_;
  /// Of the endings, if a header names it.
  std::string age_unit_;
  std::vector<std::string> notes_;
  /// Those about the table itself, which the first apply_to() returns.
  std::vector<std::string> warnings_;
};

}  // namespace batteryrul::data
