#pragma once

#include <cstdint>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace batteryrul {

/// Streams its arguments into one string. It stands in for fmt, of which LibTorch has its own copy.
template <typename... Parts>
std::string concat(const Parts&... parts) {
  std::ostringstream out;
  (out << ... << parts);
  return out.str();
}

std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");

/// The first few names and a count of the rest: "a, b, c and 9 more".
std::string join_some(const std::vector<std::string>& names, size_t most = 8);

/// "1 cell", "2 cells".
std::string counted(int64_t count, std::string_view noun);

/// Replaces control characters with escapes, so that users' text cannot steer a terminal.
std::string printable(std::string_view text);

/// Users' text for a message: printable, in double quotes, and cut when long.
std::string in_quotes(std::string_view text);

/// As one word of a POSIX shell, whatever it holds.
std::string shell_word(std::string_view text);

/// The shortest text that reads back as the same value. Whole numbers have no exponent.
std::string exact_text(double value);

/// Rounded to `digits` significant digits, for people.
std::string rounded_text(double value, int digits = 4);

/// The candidate that the fewest edits turn `word` into; empty without candidates.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace batteryrul
