#pragma once

#include <functional>
#include <string>
#include <vector>

#include "batteryrul/data/cell.h"
#include "batteryrul/io/parquet.h"
#include "batteryrul/tables/table.h"

namespace batteryrul::data {

/// The table of cycles: `cell`, then every column that any of the cells has, their labels, and last
/// `comparable` and `age_unit` if any cell needs them.
class CycleTable {
 public:
  explicit CycleTable(const std::vector<Cell>& cells);

  /// As CSV.
  std::string header() const;
  std::string rows(const Cell& cell) const;

  std::vector<io::ParquetColumn> as_columns(const std::vector<Cell>& cells) const;

  tables::Row names() const;
  void for_each_row(const Cell& cell, const std::function<void(const tables::Row&)>& take) const;

 private:
  std::vector<std::string> columns_;
  std::vector<std::string> labels_;
  bool has_standings_ = false;
  bool has_fractions_ = false;
  bool has_age_units_ = false;
};

}  // namespace batteryrul::data
