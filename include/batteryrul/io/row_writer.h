#pragma once

#include <string>
#include <vector>

#include "batteryrul/io/table.h"

namespace batteryrul::io {

/// Presents values that were never text as the rows of a table.
class RowWriter {
 public:
  /// The first row is given the line `first_line`.
  explicit RowWriter(RowSink& sink, int64_t first_line = 0) : sink_(sink), line_(first_line) {}

  RowWriter& text(std::string_view value, Field::Kind kind = Field::Kind::kText);
  /// A value that is not finite leaves the field empty.
  RowWriter& number(double value, Field::Kind kind = Field::Kind::kNumber);
  /// With the few digits that it has.
  RowWriter& number(float value);
  /// A blank row only counts as a line.
  void end_row();

 private:
  RowSink& sink_;
  int64_t line_;
  std::string texts_;
  std::vector<size_t> ends_;
  std::vector<Field> fields_;
};

}  // namespace batteryrul::io
