#pragma once

#include <functional>
#include <string>
#include <vector>

#include "batteryrul/io/row_writer.h"
#include "batteryrul/io/walk.h"

/// Files that hold arrays rather than rows: JSON and NumPy's.
namespace batteryrul::io {

struct ArrayColumn {
  /// Empty if it has none.
  std::string name;
  size_t size;
  std::function<void(size_t row, RowWriter&)> write;
};

struct ArrayTable {
  std::string name;
  std::vector<ArrayColumn> columns;
  /// Whether part of one more row follows, which is then handed on as such.
  bool ends_unfinished = false;

  /// The header, if the columns have names, and then the rows.
  void read(const std::string& path, RowSink& sink) const;
};

/// Arrays that stand side by side make one table if they are about as long, as the records of
/// several cells are, and else a table for each length.
std::vector<ArrayTable> tables_of(const std::string& name, std::vector<ArrayColumn> columns);

}  // namespace batteryrul::io
