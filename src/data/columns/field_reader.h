#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "batteryrul/io/numbers.h"
#include "cells/raw_cell.h"
#include "table_preview.h"

namespace batteryrul::data {

/// Turns the fields of one table into values. Whatever it cannot read is an InputError that names
/// the line and the column. A missing value is NaN.
class FieldReader {
 public:
  /// Finds the decimal mark from the first rows.
  FieldReader(const TablePreview& preview, const ReadOptions& options);

  [[gnu::always_inline]] double number(const io::Row& row, size_t column) {
    Habit& habit = habits_[column];
    const double known = field_at(row, column).number;
    if (std::isnan(known) || habit.decimal != '.') [[unlikely]]
      return parsed_number(row, column);
    return habit.last = known;
  }

  /// Whether number() would take the field, under either decimal mark.
  bool holds_number(const io::Row& row, size_t column) const;

  /// The number in a field, or else NaN, for a look at the first rows. It never fails.
  double peek(const io::Row& row, size_t column) const;

  /// From now on, what cannot be read in this column is missing, and is counted.
  void make_optional(size_t column) { habits_[column].is_optional = true; }
  /// A note for each such column that had any.
  std::vector<Note> notes() const;

  /// In the product's unit. NaN if the table has no such column.
  [[gnu::always_inline]] double measure(const io::Row& row, const std::optional<Match>& match) {
    return match ? match->convert(number(row, match->column)) : kMissing;
  }

  /// A number in the column's unit, or a duration such as 1d 02:03:04.
  double seconds(const io::Row& row, const Match& match);

  /// A date in words, a workbook's day number, or Unix time. Nothing if it is none of them.
  std::optional<io::Date> date(const io::Field& field) const;

  /// A cell's name, as without_guard() gives it.
  std::string_view label(const io::Row& row, size_t column) const;

  bool has_decimal_commas() const;

  [[noreturn]] void fail(const io::Row& row, const std::string& cause) const;
  [[noreturn]] void reject(const io::Row& row, size_t column, const std::string& problem) const;

 private:
  /// How one column spells its numbers.
  struct Habit {
    char decimal = '.';
    /// Whether the options or the first rows have fixed the decimal mark.
    bool is_sure = false;
    /// The last value, against which a doubtful one is checked.
    double last = kMissing;
    bool is_optional = false;
    int64_t unreadable = 0;
  };

  void detect_decimals();
  double parsed_number(const io::Row& row, size_t column);
  double unusual_number(const io::Row& row, size_t column);
  double unreadable(const io::Row& row, size_t column, const std::string& problem);
  std::string_view without_unit(std::string_view text, size_t column) const;

  const TablePreview& preview_;
  DateOrder date_order_;
  std::vector<Habit> habits_;
};

/// Text without the apostrophe that keeps a spreadsheet from running it.
std::string_view without_guard(std::string_view text);

}  // namespace batteryrul::data
