#pragma once

#include <string>
#include <vector>

#include "batteryrul/io/walk.h"
#include "column_map.h"

namespace batteryrul::data {

/// A row that outlives the reader's buffer.
class KeptRow {
 public:
  explicit KeptRow(const io::Row& row);
  KeptRow(KeptRow&&) = default;
  KeptRow& operator=(KeptRow&&) = default;

  io::Row row() const { return {fields_, line_, unterminated_}; }
  std::vector<std::string> texts() const;
  size_t bytes() const { return text_.size() + fields_.size() * sizeof(io::Field); }

 private:
  std::vector<char> text_;
  std::vector<io::Field> fields_;
  int64_t line_;
  bool unterminated_;
};

/// Empty past the end of a short row.
[[gnu::always_inline]] inline const io::Field& field_at(const io::Row& row, size_t column) {
  static constexpr io::Field kEmpty;
  return column < row.fields.size() ? row.fields[column] : kEmpty;
}

/// How many empty fields a row starts with.
size_t indent_of(const io::Row& row);
/// Its length without the empty fields at its end.
size_t width_of(const io::Row& row);
/// Under either decimal mark.
bool looks_like_number(std::string_view text);
/// Its value, with a comma as the mark where there is no point. NaN for any other text.
double loose_number(std::string_view text);

/// What the first rows of a table say about the rest.
struct TablePreview {
  io::Place place;
  io::TableFormat format;
  /// Positions from 1, if the table has no header.
  std::vector<std::string> headers;
  bool has_header = true;
  ColumnMap columns;
  /// The first rows of data.
  std::vector<KeptRow> rows;
  /// What stands above them, the header included.
  std::vector<KeptRow> above;
  /// The place of the header among those.
  size_t header_at = 0;
  /// Whether `prepare` wrote it.
  bool is_prepared = false;

  bool has_headers(std::string_view snake_names) const;
};

/// One column of the first rows.
std::vector<std::string_view> first_texts(const TablePreview& preview, size_t column);
size_t count_distinct(std::vector<std::string_view> texts);

/// Says that no column of the table is known, and how to name one.
[[noreturn]] void refuse_unknown_headers(std::vector<std::string> headers);

/// Finds the header among the first rows. NoData if there is neither one nor a block of numbers.
TablePreview preview_table(const io::Place& place, const io::TableFormat& format,
                           std::vector<KeptRow> rows, const ReadOptions& options);

}  // namespace batteryrul::data
