#pragma once

#include <string>
#include <string_view>

namespace batteryrul::io {

/// Without the blanks around it, no-break spaces among them.
std::string_view trimmed(std::string_view text);

/// Lowers ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

/// "Max. Voltage (V)" becomes "max_voltage_v". Unit signs are spelled in ASCII.
std::string snake_case(std::string_view text);

/// Orders runs of digits by value: cell2 comes before cell10.
bool natural_less(std::string_view a, std::string_view b);

/// Whether `word` is among the space-separated `words`.
bool is_one_of(std::string_view word, std::string_view words);

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

}  // namespace batteryrul::io
