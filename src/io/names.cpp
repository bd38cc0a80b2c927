#include "batteryrul/io/names.h"

#include <algorithm>
#include <array>

namespace batteryrul::io {
namespace {

constexpr std::string_view kNoBreakSpace = "\u00a0";

/// A space parts words. U+FFFD is what a degree sign often decays to.
constexpr std::array<std::pair<std::string_view, std::string_view>, 22> kSigns = {
    {{"\u00b5", "u"},   {"\u03bc", "u"},     {"\u039c", "u"}, {"\u03a9", "ohm"}, {"\u2126", "ohm"},
     {"\u03c9", "ohm"}, {"\u2103", " c"},    {"\u00b0", " "}, {"\u00ba", " "},   {"\ufffd", " "},
     {"\u00b7", " "},   {"\u207b", " "},     {"\u2212", " "}, {"\u2013", " "},   {"\u22c5", " "},
     {"\u00b9", "1"},   {"\u00b2", "2"},     {"\uff08", " "}, {"\uff09", " "},   {"\ufeff", " "},
     {"\u200b", " "},   {kNoBreakSpace, " "}}};

std::string_view take_number(std::string_view& text) {
  while (text.starts_with('0')) text.remove_prefix(1);
  const size_t length = std::find_if_not(text.begin(), text.end(), is_digit) - text.begin();
  const std::string_view digits = text.substr(0, length);
  text.remove_prefix(length);
  return digits;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const auto is_blank = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  while (!text.empty()) {
    if (is_blank(text.front())) {
      text.remove_prefix(1);
    } else if (is_blank(text.back())) {
      text.remove_suffix(1);
    } else if (text.starts_with(kNoBreakSpace)) {
      text.remove_prefix(kNoBreakSpace.size());
    } else if (text.ends_with(kNoBreakSpace)) {
      text.remove_suffix(kNoBreakSpace.size());
    } else {
      break;
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (char& c : lowered) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lowered;
}

std::string snake_case(std::string_view text) {
  std::string plain = lower_case(text);
  if (std::any_of(plain.begin(), plain.end(), [](char c) { return (c & 0x80) != 0; })) {
    for (const auto& [sign, spelling] : kSigns) {
      for (size_t at = 0; (at = plain.find(sign, at)) != std::string::npos;) {
        plain.replace(at, sign.size(), spelling);
      }
    }
  }
  std::string name;
  for (const char c : plain) {
    if (is_digit(c) || (c >= 'a' && c <= 'z') || (c & 0x80) != 0) {
      name += c;
    } else if (!name.empty() && name.back() != '_') {
      name += '_';
    }
  }
  if (name.ends_with('_')) name.pop_back();
  return name;
}

bool natural_less(std::string_view a, std::string_view b) {
  std::string_view left = a;
  std::string_view right = b;
  while (!left.empty() && !right.empty()) {
    if (is_digit(left.front()) && is_digit(right.front())) {
      const std::string_view x = take_number(left);
      const std::string_view y = take_number(right);
      if (x != y) return std::pair(x.size(), x) < std::pair(y.size(), y);
    } else if (left.front() != right.front()) {
      return left.substr(0, 1) < right.substr(0, 1);
    } else {
      left.remove_prefix(1);
      right.remove_prefix(1);
    }
  }
  return left.empty() && right.empty() ? a < b : left.empty();
}

bool is_one_of(std::string_view word, std::string_view words) {
  if (word.empty()) return false;
  for (size_t at = 0; (at = words.find(word, at)) != std::string_view::npos; ++at) {
    const size_t end = at + word.size();
    if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' ')) {
      return word.find(' ') == std::string_view::npos;
    }
  }
  return false;
}

}  // namespace batteryrul::io
