#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>

namespace batteryrul::io {

/// What the user says about text files. Whatever is left empty is detected.
struct TextOptions {
  std::string encoding;
  /// A space stands for any run of blanks.
  char delimiter = 0;
  /// Whether a second thread may split a large table into rows while this one takes them.
  bool reads_ahead = false;
  /// Of a file that count_members() counts, only those in [first, end) are visited.
  size_t first_member = 0;
  size_t end_member = SIZE_MAX;

  bool operator==(const TextOptions&) const = default;
};

/// A workbook keeps dates and durations alike as days; dates are the large ones.
inline constexpr double kLongestDurationDays = 10000;

struct Field {
  /// Workbooks and MAT files know their numbers, and always spell them with a point.
  enum class Kind : uint8_t { kText, kNumber, kDays };
  std::string_view text;
  Kind kind = Kind::kText;
  /// What the text spells with a decimal point, if that came to light in splitting the row.
  double number = std::numeric_limits<double>::quiet_NaN();
};

/// A row that is not blank. Its fields last until the next row is read.
struct Row {
  std::span<const Field> fields;
  int64_t line = 0;
  /// The file ends in this row, without a line end.
  bool unterminated = false;
  /// If not empty, the text of every field lies within it.
  std::string_view text;
};

/// How a table was stored.
struct TableFormat {
  /// For people: "UTF-16, tabs".
  std::string description;
  /// 0 unless the table is text.
  char delimiter = 0;
  /// The code page, if it had to be guessed.
  std::string guessed_encoding;
};

/// Takes the rows of one table, in order.
class RowSink {
 public:
  virtual ~RowSink() = default;
  virtual void add(const Row& row) = 0;
  /// After all rows, for each merged range of an .xlsx sheet: the field of that column in the first
  /// line stands for those down to the last.
  virtual void merged(size_t /*column*/, int64_t /*first_line*/, int64_t /*last_line*/) {}
};

}  // namespace batteryrul::io
