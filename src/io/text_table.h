#pragma once

#include <string>
#include <vector>

#include "batteryrul/io/table.h"
#include "source.h"

namespace batteryrul::io {

/// Splits UTF-8 text into rows, holding one block of it at a time. Lines may end in LF, CRLF or CR.
class TextTable {
 public:
  TextTable(Source& text, std::string name, char delimiter);

  void read(RowSink& sink);

 private:
  bool next_line(std::string_view& line);
  bool refill();
  std::string_view row_within_quotes(std::string_view line);
  void split_plain(std::string_view line);
  void split_at_blanks(std::string_view line);
  void split_quoted(std::string_view line);
  /// False if the text ends inside quotes.
  template <char kDelimiter>
  bool try_split_quoted();
  void add_field(std::string_view text);
  [[noreturn]] void fail_too_wide() const;
  [[noreturn]] void fail(const std::string& cause) const;

  Source& text_;
  std::string name_;
  char delimiter_;
  std::string buffer_;
  size_t begin_ = 0;
  /// The first line feed at or after begin_, if it is not behind begin_.
  size_t line_feed_ = std::string::npos;
  bool after_return_ = false;
  bool has_quoted_rows_ = false;
  int64_t lines_read_ = 0;
  Row row_;
  /// Room for the fields of a row without quotes, and the fields of any other row.
  std::vector<Field> plain_fields_;
  std::vector<Field> fields_;
  std::string unquoted_;
};

}  // namespace batteryrul::io
