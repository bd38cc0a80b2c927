#pragma once

#include <utility>

#include "assessment/lives/cell_life.h"
#include "batteryrul/tables/table.h"

namespace batteryrul::assessment {

/// Makes a table field by field, so that a column's name stands beside its value. Every row must
/// have the columns of the first.
class TableBuilder {
 public:
  void begin_row() { table_.rows.emplace_back(); }

  void add(const std::string& column, tables::Field field) {
    if (table_.rows.size() == 1) table_.columns.push_back(column);
    table_.rows.back().push_back(std::move(field));
  }

  void add(const std::string& column, const Range& range) {
    add(column, range.value);
    add(column + "_lower", range.lower);
    add(column + "_upper", range.upper);
  }

  /// A user's column, which is renamed if one of ours has its name.
  void add_condition(const std::string& column, tables::Field field) {
    if (table_.rows.size() == 1) conditions_.push_back(table_.columns.size());
    add(column, std::move(field));
  }

  tables::Table finish() {
    for (const size_t place : conditions_) {
      std::string& name = table_.columns[place];
      while (std::ranges::count(table_.columns, name) > 1) name += "_condition";
    }
    return std::move(table_);
  }

 private:
  tables::Table table_;
  std::vector<size_t> conditions_;
};

}  // namespace batteryrul::assessment
