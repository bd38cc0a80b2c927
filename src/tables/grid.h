#pragma once

#include "batteryrul/tables/table.h"

namespace batteryrul::tables {

using Escape = std::string (*)(std::string_view);

std::string field_text(const Field& field, Escape escape, bool exact);

/// Whether the byte begins a character of UTF-8.
inline bool begins_character(char byte) {
  return (byte & 0xc0) != 0x80;
}

size_t display_width(std::string_view text);

/// The header and the rows as text for people.
struct Grid {
  /// The best figures stand between `before` and `after`.
  Grid(const Table& table, Escape escape, const char* before = "", const char* after = "");

  /// To the width of the column, with numbers to the right.
  std::string padded(std::string text, size_t column) const;
  std::vector<std::string> padded_line(size_t line) const;

  std::vector<std::vector<std::string>> lines;
  std::vector<size_t> widths;
  std::vector<bool> numeric;
};

}  // namespace batteryrul::tables
