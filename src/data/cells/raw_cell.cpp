#include "raw_cell.h"

#include <algorithm>
#include <array>

namespace batteryrul::data {

bool RawCell::is_partial(size_t row) const {
  // Even a formation cycle gives back more of its charge than this.
  constexpr double kLeastReturn = 0.6;
  if (std::binary_search(cut_short.begin(), cut_short.end(), cell.cycles()[row])) return true;
  const std::vector<double>* capacity = cell.find("capacity_ah");
  return capacity && !charged_ah.empty() && (*capacity)[row] < kLeastReturn * charged_ah[row];
}

RawCell RawCell::subset(const std::vector<size_t>& rows) const {
  const auto pick = [&](const std::vector<double>& values) {
    std::vector<double> picked(values.empty() ? 0 : rows.size());
    for (size_t i = 0; i < picked.size(); ++i) picked[i] = values[rows[i]];
    return picked;
  };
  RawCell part{{.name = cell.name, .notes = cell.notes},
               origin,
               number_in_file,
               name_parts,
               pick(charged_ah),
               cut_short,
               rating,
               stated_life,
               specific_capacity};
  for (const Column& column : cell.columns) {
    part.cell.columns.push_back({column.name, pick(column.values)});
  }
  return part;
}

void RawCell::shrink() {
  for (Column& column : cell.columns) column.values.shrink_to_fit();
  charged_ah.shrink_to_fit();
}

void add_note(std::vector<Note>& notes, const Note& note) {
  const auto same = std::find_if(notes.begin(), notes.end(),
                                 [&](const Note& other) { return other.what == note.what; });
  if (same == notes.end()) {
    notes.push_back(note);
  } else {
    same->count += note.count;
  }
}

void add_count(std::vector<Note>& notes, const std::string& what, int64_t count) {
  if (count > 0) add_note(notes, {what, count});
}

bool has_values(const std::vector<double>* column) {
  return column &&
         std::any_of(column->begin(), column->end(), [](double v) { return !std::isnan(v); });
}

bool column_precedes(std::string_view a, std::string_view b) {
  static constexpr std::array<std::string_view, 5> kLeading = {"cycle", "capacity_ah", "soh", "rul",
                                                               "temperature_mean_c"};
  return std::find(kLeading.begin(), kLeading.end(), a) <
         std::find(kLeading.begin(), kLeading.end(), b);
}

void order_columns(std::vector<Column>& columns) {
  std::stable_sort(columns.begin(), columns.end(), [](const Column& a, const Column& b) {
    return column_precedes(a.name, b.name);
  });
}

}  // namespace batteryrul::data
