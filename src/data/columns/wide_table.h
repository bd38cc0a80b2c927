#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "table_preview.h"

namespace batteryrul::data {

/// A sheet with a column, or a few columns, for each cell. This makes it a table with a row for
/// each cell and cycle.
class WideTable {
 public:
  /// If the table is wide, gives `preview` the headers and the rows of the long form.
  static std::optional<WideTable> unfold(TablePreview& preview, const ReadOptions& options);

  /// Hands on a row for each cell that has a value in `row`.
  void lengthen(const io::Row& row, const std::function<void(const io::Row&)>& take);

  bool counts_rows() const { return !blocks_.front().cycle; }

  /// The columns of one cell: its cycles, if it has any, and its capacity.
  struct Block {
    std::string name;
    std::optional<size_t> cycle;
    size_t capacity;
  };

 private:
  io::Place place_;
  size_t width_ = 0;
  size_t rows_ = 0;
  std::vector<Block> blocks_;
  std::vector<io::Field> fields_;
};

}  // namespace batteryrul::data
