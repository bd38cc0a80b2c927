#pragma once

#include <optional>
#include <string_view>

namespace batteryrul::io {

/// A finite number spelled as a program spells it, with `decimal` as its mark. The fast way.
bool parse_plain_number(std::string_view text, char decimal, double& value);

/// A number as people spell it.
struct Number {
  double value = 0;
  bool is_percent = false;
  /// What "1,234" would be if its one separator were the decimal mark after all.
  std::optional<double> other_reading;
};

/// Also takes blanks, a plus or minus sign of any kind, brackets, and separators of thousands.
std::optional<Number> parse_number(std::string_view text, char decimal);

/// An empty field, or a mark such as NaN, N/A or [].
bool is_missing_mark(std::string_view text);

/// Seconds in "1d 02:03:04.5", "26:03:04", "1.02:03:04", "1 days 02:03:04" or "03:04".
std::optional<double> parse_duration(std::string_view text);

/// Seconds since 1970 under both readings of a date such as 01/02/2024. They are equal if the
/// spelling leaves no doubt, and one is NaN if that reading is no date.
struct Date {
  double month_first;
  double day_first;
};

/// A date in any common spelling, with or without a time of day.
std::optional<Date> parse_date(std::string_view text);

}  // namespace batteryrul::io
