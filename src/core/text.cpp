#include "batteryrul/core/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace batteryrul {
namespace {

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, diagonal + 1});
    }
  }
  return row.back();
}

template <typename... Format>
std::string number_text(double value, Format... format) {
  std::array<char, 64> buffer{};
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value, format...).ptr};
}

constexpr size_t kLongestQuote = 120;
constexpr double kLargestPlainNumber = 1e15;

}  // namespace

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string joined;
  for (size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) joined += separator;
    joined += parts[i];
  }
  return joined;
}

std::string join_some(const std::vector<std::string>& names, size_t most) {
  if (names.size() <= most) return join(names);
  const std::vector<std::string> first(names.begin(), names.begin() + std::ptrdiff_t(most));
  return concat(join(first), " and ", names.size() - most, " more");
}

std::string counted(int64_t count, std::string_view noun) {
  return concat(count, " ", noun, count == 1 ? "" : "s");
}

std::string printable(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string shown;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte >= 0x20 && byte != 0x7f) {
      shown += c;
    } else {
      shown += {'\\', 'x', kDigits[byte >> 4], kDigits[byte & 15]};
    }
  }
  return shown;
}

std::string in_quotes(std::string_view text) {
  if (text.size() <= kLongestQuote) return '"' + printable(text) + '"';
  size_t end = kLongestQuote;
  while (end > 0 && (text[end] & 0xc0) == 0x80) --end;  // Not inside a UTF-8 character.
  return '"' + printable(text.substr(0, end)) + "...\"";
}

std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

std::string exact_text(double value) {
  const bool whole = std::abs(value) < kLargestPlainNumber && value == std::trunc(value);
  return whole ? number_text(value, std::chars_format::fixed) : number_text(value);
}

std::string rounded_text(double value, int digits) {
  const double size = std::abs(value);
  if (size >= std::pow(10.0, digits - 1) && size < kLargestPlainNumber) {
    return exact_text(std::round(value));
  }
  return number_text(value, std::chars_format::general, digits);
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  word = word.substr(0, kLongestQuote);
  // A candidate that starts with the word is what was meant, however long its ending.
  const auto cost = [&](const std::string& candidate) {
    return std::pair(!candidate.starts_with(word), edit_distance(word, candidate));
  };
  const auto best = std::min_element(candidates.begin(), candidates.end(),
                                     [&](auto& a, auto& b) { return cost(a) < cost(b); });
  return best == candidates.end() ? "" : *best;
}

}  // namespace batteryrul
