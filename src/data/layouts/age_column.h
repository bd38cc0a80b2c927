#pragma once

#include "layout.h"

namespace batteryrul::data {

/// Where a table has no cycle number under a known header, finds what tells its rows' ages: a
/// column that rises, and whose header or dates say what it counts.
void settle_age(TableContext& table);

/// Whether a field that starts with a word is an age all the same, as "Week 4" and "Jan 2022" are.
bool is_age_in_words(std::string_view text);

/// Reads the dates of a column as days since 1970, or its durations as days.
class DateColumn {
 public:
  /// Empty unless the column holds dates. The first rows show whether the day comes first.
  static std::optional<DateColumn> of(const TableContext& table, size_t column);

  double days(const io::Row& row) const;
  /// Whether it counts from the start of the test already, as "20 days 03:00:00" does.
  bool holds_durations() const { return holds_durations_; }
  /// An InputError if the first rows fit both orders of day and month.
  void require_one_reading() const;

 private:
  DateColumn(const TableContext& table, size_t column) : table_(&table), column_(column) {}

  const TableContext* table_;
  size_t column_;
  double io::Date::*reading_ = &io::Date::month_first;
  bool is_ambiguous_ = false;
  bool holds_durations_ = false;
};

}  // namespace batteryrul::data
