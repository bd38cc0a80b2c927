#include "grid.h"

#include <algorithm>
#include <cmath>

#include "batteryrul/core/text.h"

namespace batteryrul::tables {

std::string field_text(const Field& field, Escape escape, bool exact) {
  if (const auto* text = std::get_if<std::string>(&field)) return escape(*text);
  if (const auto* count = std::get_if<int64_t>(&field)) return std::to_string(*count);
  const double value = std::get<double>(field);
  if (std::isnan(value)) return "";
  return exact ? exact_text(value) : rounded_text(value, 5);
}

size_t display_width(std::string_view text) {
  return std::ranges::count_if(text, begins_character);
}

Grid::Grid(const Table& table, Escape escape, const char* before, const char* after)
    : widths(table.columns.size(), 3), numeric(table.columns.size(), false) {
  const auto add = [&](const Row& row) {
    auto& line = lines.emplace_back();
    for (size_t i = 0; i < row.size(); ++i) {
      line.push_back(field_text(row[i], escape, /*exact=*/false));
      if (lines.size() > 1 && table.is_best(lines.size() - 2, i))
        line.back() = before + line.back() + after;
      widths[i] = std::max(widths[i], display_width(line.back()));
      if (!std::holds_alternative<std::string>(row[i])) numeric[i] = true;
    }
  };
  add(Row(table.columns.begin(), table.columns.end()));
  for (const Row& row : table.rows) add(row);
}

std::string Grid::padded(std::string text, size_t column) const {
  text.insert(numeric[column] ? 0 : text.size(), widths[column] - display_width(text), ' ');
  return text;
}

std::vector<std::string> Grid::padded_line(size_t line) const {
  std::vector<std::string> fields = lines[line];
  for (size_t i = 0; i < fields.size(); ++i) fields[i] = padded(std::move(fields[i]), i);
  return fields;
}

}  // namespace batteryrul::tables
