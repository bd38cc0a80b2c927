#pragma once

#include <optional>
#include <string>
#include <vector>

#include "table_preview.h"

namespace batteryrul::data {

/// Neware's nested export: a row for each cycle, indented rows for its steps, and rows indented
/// further for their records, each level under a header of its own. This makes it flat.
class NestedExport {
 public:
  /// If the table is nested, adds the outer columns to `preview` and flattens its rows.
  static std::optional<NestedExport> unfold(TablePreview& preview, const ReadOptions& options);

  /// A record with the cycle and step that it lies in; nothing for any other row.
  std::optional<io::Row> flatten(const io::Row& row);

 private:
  struct Carried {
    size_t column;
    std::string text;
    io::Field::Kind kind = io::Field::Kind::kText;
  };
  struct Level {
    size_t indent;
    size_t width;
    std::string first_header;
    std::vector<Carried> carried;
  };

  void take_outer(size_t level, io::Row row);

  std::vector<Level> levels_;
  size_t record_indent_ = 0;
  size_t record_width_ = 0;
  size_t last_width_ = 0;
  std::vector<io::Field> fields_;
};

}  // namespace batteryrul::data
