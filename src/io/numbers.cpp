#include "batteryrul/io/numbers.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "batteryrul/io/names.h"

namespace batteryrul::io {
namespace {

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
}

/// Takes the separators out of "1,234,567" and counts them. Nothing if the groups are not threes.
std::optional<int> ungroup(std::string& text, char decimal) {
  const char other = decimal == '.' ? ',' : '.';
  const size_t first = text.find_first_of(std::string{other, ' ', '\''});
  if (first == std::string::npos) return 0;
  const size_t start = text.starts_with('-') ? 1 : 0;
  const size_t end = std::min(text.find(decimal), text.size());
  if (first <= start || first > start + 3 || text[start] == '0' || first > end ||
      (end - first) % 4 != 0) {
    return std::nullopt;
  }
  const char separator = text[first];
  int count = 0;
  for (size_t at = end; at > first; ++count) {
    at -= 4;
    if (text[at] != separator || !std::all_of(&text[at + 1], &text[at + 4], is_digit)) {
      return std::nullopt;
    }
    text.erase(at, 1);
  }
  return count;
}

/// Takes digits and one decimal mark of either kind from the front.
std::optional<double> take_unsigned(std::string_view& text, std::string_view allowed) {
  const std::string_view digits = text.substr(0, text.find_first_not_of(allowed));
  double value = 0;
  if (!parse_plain_number(digits, digits.find(',') == std::string_view::npos ? '.' : ',', value)) {
    return std::nullopt;
  }
  text.remove_prefix(digits.size());
  return value;
}

}  // namespace

// Curves with all the digits of a double spend a third of their time here.
[[gnu::flatten]] bool parse_plain_number(std::string_view text, char decimal, double& value) {
  // Nothing is measured in such numbers, and their products would overflow.
  constexpr double kLargest = 1e100;
  const char* end = text.data() + text.size();
  const auto result = fast_float::from_chars_advanced(
      text.data(), end, value,
      fast_float::parse_options(fast_float::chars_format::general, decimal));
  return result.ec == std::errc() && result.ptr == end && std::abs(value) < kLargest;
}

std::optional<Number> parse_number(std::string_view text, char decimal) {
  constexpr size_t kLongest = 400;
  Number number;
  text = trimmed(text);
  if (parse_plain_number(text, decimal, number.value)) return number;
  const auto is_word_letter = [](char c) {
    const int lower = c | 0x20;
    return lower >= 'a' && lower <= 'z' && lower != 'e';
  };
  if (std::ranges::any_of(text, is_word_letter)) return std::nullopt;
  // NumPy prints a lone value in brackets.
  while (text.starts_with('[') && text.ends_with(']'))
    text = trimmed(text.substr(1, text.size() - 2));
  number.is_percent = text.ends_with('%');
  if (number.is_percent) text = trimmed(text.substr(0, text.size() - 1));
  if (text.starts_with('\'')) text.remove_prefix(1);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (text.size() > kLongest) return std::nullopt;

  std::string plain(text);
  // Accountants put what is negative in parentheses, or its sign last.
  if (plain.starts_with('(') && plain.ends_with(')'))
    plain = '-' + plain.substr(1, plain.size() - 2);
  if (plain.ends_with('-')) std::rotate(plain.begin(), plain.end() - 1, plain.end());
  replace_all(plain, "\u2212", "-");
  replace_all(plain, "\u2019", "'");
  for (const char* space : {"\u00a0", "\u202f", "\u2009"}) replace_all(plain, space, " ");
  const std::string grouped = plain;
  const std::optional<int> separators = ungroup(plain, decimal);
  if (!separators || !parse_plain_number(plain, decimal, number.value)) return std::nullopt;
  if (double other = 0;
      *separators == 1 && parse_plain_number(grouped, decimal == '.' ? ',' : '.', other)) {
    number.other_reading = other;
  }
  return number;
}

bool is_missing_mark(std::string_view text) {
  text = trimmed(text);
  return text.empty() ||
         (text.size() <= 9 &&
          is_one_of(
              lower_case(text),
              "nan -nan na n/a n.a. #n/a <na> nat null none nil missing - -- --- \u2013 \u2014 "
              "? [] [[]] \\n inf -inf +inf infinity -infinity #div/0! #value! #num!"));
}

std::optional<double> parse_duration(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789";
  text = trimmed(text);
  if (text.starts_with('\'')) text.remove_prefix(1);
  std::optional<double> first = take_unsigned(text, kDigits);
  if (!first || text.empty()) return std::nullopt;
  double days = 0;
  if (!text.starts_with(':')) {
    const size_t gap = std::min(text.find_first_of(kDigits), text.size());
    const std::string mark = snake_case(text.substr(0, gap));
    const bool is_sign = gap == 1 && (text[0] == '.' || text[0] == '-' || text[0] == ' ');
    if (!is_sign && !is_one_of(mark, "d day days")) return std::nullopt;
    text.remove_prefix(gap);
    // "12.5:30" would be no duration, but "1.02:03:04" is.
    if (is_sign && std::count(text.begin(), text.end(), ':') < 2) return std::nullopt;
    days = *first;
    first = take_unsigned(text, kDigits);
    if (!first || text.empty()) return std::nullopt;
  }
  double seconds = *first;
  for (int part = 0; !text.empty(); ++part) {
    if (!text.starts_with(':') || part == 3) return std::nullopt;
    text.remove_prefix(1);
    const size_t length = text.size();
    const std::optional<double> value = take_unsigned(text, "0123456789.,");
    if (!value || (part < 2 && *value > 60)) return std::nullopt;
    // A fourth part is Neware's milliseconds, or with two digits the seconds of d:h:m:s.
    if (part == 2 && length != 3) {
      days = *first;
      seconds -= *first * 3600;
    }
    seconds = part == 2 && length == 3 ? seconds + *value / 1000 : seconds * 60 + *value;
  }
  return days * 86400 + seconds;
}

}  // namespace batteryrul::io
