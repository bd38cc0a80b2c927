// A table as plain text, within a width.
#include <algorithm>
#include <ostream>
#include <utility>

#include "batteryrul/core/text.h"
#include "grid.h"

namespace batteryrul::tables {
namespace {

constexpr size_t kGap = 2;
constexpr size_t kNarrowestText = 16;

using Columns = std::vector<size_t>;

size_t narrowest(const Grid& grid, size_t column, size_t width) {
  return std::min(grid.widths[column], grid.numeric[column] ? width / 3 : kNarrowestText);
}

/// As few groups as fit, each led by the first column.
std::vector<Columns> groups_of_columns(const Grid& grid, size_t width) {
  std::vector<Columns> groups = {{0}};
  size_t used = narrowest(grid, 0, width);
  for (size_t column = 1; column < grid.widths.size(); ++column) {
    const size_t needed = kGap + narrowest(grid, column, width);
    if (used + needed > width && groups.back().size() > 1) {
      groups.push_back({0});
      used = narrowest(grid, 0, width);
    }
    groups.back().push_back(column);
    used += needed;
  }
  return groups;
}

/// Takes from the widest columns until the group fits.
void narrow(Grid& grid, const Columns& columns, size_t width) {
  size_t used = kGap * (columns.size() - 1);
  for (const size_t column : columns) used += grid.widths[column];
  for (; used > width; --used) {
    const auto spare = [&](size_t column) {
      return grid.widths[column] - narrowest(grid, column, width);
    };
    const size_t widest = std::ranges::max(columns, {}, spare);
    if (spare(widest) == 0) return;
    --grid.widths[widest];
  }
}

void write_row(std::ostream& out, const Grid& grid, const std::vector<std::string>& row,
               const Columns& columns) {
  std::vector<std::vector<std::string>> fields;
  size_t height = 1;
  for (const size_t column : columns) {
    fields.push_back(wrapped(column < row.size() ? row[column] : "", grid.widths[column]));
    height = std::max(height, fields.back().size());
  }
  for (size_t line = 0; line < height; ++line) {
    std::string text;
    for (size_t i = 0; i < columns.size(); ++i)
      text +=
          grid.padded(line < fields[i].size() ? fields[i][line] : "", columns[i]).append(kGap, ' ');
    out << text.substr(0, text.find_last_not_of(' ') + 1) << '\n';
  }
}

}  // namespace

std::vector<std::string> wrapped(std::string_view text, size_t width) {
  std::vector<std::string> lines;
  while (true) {
    size_t end = 0;
    for (size_t used = 0; end < text.size() && (!begins_character(text[end]) || used++ < width);)
      ++end;
    if (end == text.size()) break;
    const size_t blank = text.rfind(' ', end);
    const bool at_blank = blank != std::string_view::npos && blank > text.find_first_not_of(' ');
    lines.emplace_back(text.substr(0, at_blank ? blank : end));
    text.remove_prefix(at_blank ? blank + 1 : end);
  }
  lines.emplace_back(text);
  return lines;
}

void write_fitted(std::ostream& out, const Table& table, size_t width) {
  if (table.columns.empty()) return;
  Grid grid(table, printable);
  const std::vector<size_t> widths = grid.widths;
  const char* parting = "";
  for (const Columns& columns : groups_of_columns(grid, width)) {
    out << std::exchange(parting, "\n");
    grid.widths = widths;
    narrow(grid, columns, width);
    const bool is_continued = columns.size() > 1 && columns[1] > 1;
    for (const std::vector<std::string>& row : grid.lines) {
      const auto is_filled = [&](size_t i) { return i > 0 && i < row.size() && !row[i].empty(); };
      if (!is_continued || std::ranges::any_of(columns, is_filled))
        write_row(out, grid, row, columns);
    }
  }
}

}  // namespace batteryrul::tables
