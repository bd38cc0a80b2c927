#pragma once

#include "batteryrul/data/cell.h"
#include "cell_sheet.h"

namespace batteryrul::data {

/// The unit of age that a header names, as a cell has it. Empty for cycles.
std::string unit_in(const std::string& header);

/// The columns of a table of cells that say how each one's test has ended, and when.
class StatusColumns {
 public:
  /// In a table of lives, a column of plain ages counts too, and a cell that has not failed is
  /// censored.
  enum class Table : uint8_t { kOfConditions, kOfLives };

  /// The sheet must outlive it.
  StatusColumns(const CellSheet& sheet, Table table);

  bool has(size_t column) const;
  bool marks_failures() const {
    return !statuses_.empty() || !failure_ages_.empty() || !failure_modes_.empty();
  }
  /// The header of the first column of ages; empty if there is none.
  std::string age_header() const;

  /// An InputError for ages such as 1,050, unless the other rows show that it has decimals.
  void refuse_grouped_digits() const;

  /// An InputError for a status that is not known, or an age that is no number above 0.
  Ending ending_of(const CellSheet::Row& row) const;

 private:
  Ending status_in(const CellSheet::Row& row, size_t column) const;
  double age_in(const CellSheet::Row& row, const std::vector<size_t>& columns) const;

  const CellSheet& sheet_;
  Table table_;
  std::vector<size_t> statuses_;
  std::vector<size_t> failure_ages_;
  std::vector<size_t> removal_ages_;
  std::vector<size_t> failure_modes_;
  /// The first is the life. The others measure it too, so they are no conditions.
  std::vector<size_t> ages_;
};

}  // namespace batteryrul::data
