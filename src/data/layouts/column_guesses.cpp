#include "column_guesses.h"

#include <algorithm>
#include <set>

#include "age_column.h"
#include "batteryrul/io/names.h"
#include "columns/header_words.h"

namespace batteryrul::data {
namespace {

bool has_direction_words(const TablePreview& preview, size_t column) {
  const std::vector<std::string_view> words = first_texts(preview, column);
  const std::set<std::string_view> distinct(words.begin(), words.end());
  return std::any_of(distinct.begin(), distinct.end(), [](std::string_view word) {
    return !looks_like_number(word) && direction_named(word) != Direction::kUnknown;
  });
}

/// Whether a column such as "id" or "name" only marks rows or steps of one test: its values never
/// come back, and the cycle or the time runs on wherever it changes.
bool marks_stages(const TablePreview& preview, size_t column) {
  const std::vector<std::string_view> labels = first_texts(preview, column);
  const std::optional<Match>& clock =
      preview.columns[Meaning::kTime] && preview.columns[Meaning::kCurrent]
          ? preview.columns[Meaning::kTime]
          : preview.columns[Meaning::kCycle];
  const size_t distinct = count_distinct(labels);
  if (distinct == 1) return false;
  if (!clock) return distinct == labels.size();
  const std::vector<std::string_view> times = first_texts(preview, clock->column);
  size_t onward = 0;
  for (size_t i = 1; i < labels.size(); ++i) {
    if (labels[i] == labels[i - 1]) continue;
    if (!io::natural_less(times[i - 1], times[i])) return distinct == labels.size() && distinct > 2;
    ++onward;
  }
  return onward + 1 == distinct;
}

/// Without a capacity, a column of what has been lost gives SOH.
void find_loss(TablePreview& preview, const ReadOptions& options) {
  ColumnMap& columns = preview.columns;
  const bool has_health =
      columns[Meaning::kCapacity] || columns[Meaning::kSoh] || columns[Meaning::kSpecificCapacity];
  if (has_health || options.columns.contains("loss")) return;
  const auto found = std::ranges::find_if(preview.headers, names_a_loss);
  if (found == preview.headers.end()) return;
  const auto given = options.units.find("loss");
  columns[Meaning::kLoss] =
      Match{static_cast<size_t>(found - preview.headers.begin()),
            given == options.units.end() ? unit_at_end(Dimension::kShare, *found)
                                         : find_unit(Dimension::kShare, given->second)};
}

/// A list of cells with their ratings or results has each name once, and nothing that counts up.
void refuse_list_of_cells(const TablePreview& preview, const Match& cell) {
  const ColumnMap& columns = preview.columns;
  const std::vector<std::string_view> names = first_texts(preview, cell.column);
  if (preview.is_prepared || holds_samples(preview) || count_distinct(names) < names.size()) return;
  const std::optional<Match>& age =
      columns[Meaning::kCycle] ? columns[Meaning::kCycle] : columns[Meaning::kAge];
  const std::optional<Match>& capacity = columns[Meaning::kCapacity];
  const bool has_ratings =
      capacity && 2 * count_distinct(first_texts(preview, capacity->column)) <= names.size();
  // A table of cycles may have only one of each cell.
  if (age && preview.headers[age->column] == "cycle") return;
  const bool is_list =
      cell.is_doubtful
          ? !age && names.size() > 1 &&
                (has_ratings || std::ranges::none_of(names, looks_like_number))
          : !age || (names.size() > 2 && count_distinct(first_texts(preview, age->column)) > 1);
  if (is_list) throw io::NoData("has a row per cell, and no cycles");
}

/// Drops the weak matches that the values do not bear out.
void settle_doubts(TablePreview& preview) {
  std::optional<Match>& cell = preview.columns[Meaning::kCell];
  if (cell && cell->is_doubtful) {
    const bool names_steps = io::snake_case(preview.headers[cell->column]) == "name" &&
                             has_direction_words(preview, cell->column);
    if (names_steps || marks_stages(preview, cell->column)) cell.reset();
  }
  std::optional<Match>& state = preview.columns[Meaning::kState];
  if (state && state->is_doubtful && !has_direction_words(preview, state->column)) state.reset();
}

/// A column of capacities, cycle and capacity, or Severson's cycle, capacity and first capacity.
void assume_columns(TableContext& table) {
  TablePreview& preview = table.preview;
  const size_t width = preview.headers.size();
  const auto is_whole = [](std::string_view text) {
    const std::optional<io::Number> number =
        io::parse_number(text, text.find(',') == text.npos ? '.' : ',');
    return !number || number->other_reading || number->value == std::round(number->value);
  };
  const std::vector<std::string_view> first = first_texts(preview, 0);
  const bool counts_cycles = std::all_of(first.begin(), first.end(), is_whole);
  const bool has_constant = width == 3 && count_distinct(first_texts(preview, 2)) <= 2;
  if (width != 1 && !(counts_cycles && (width == 2 || has_constant))) {
    throw io::NoData(
        "has ", width, " columns of numbers and no header; name them by position, as in ",
        "--column cycle=1 --column capacity=2, or give --cells-by column if each is a cell");
  }
  ReadOptions assumed{.columns = {{"capacity", width == 1 ? "1" : "2"}},
                      .units = table.options.units};
  if (width > 1) assumed.columns["cycle"] = "1";
  preview.columns = ColumnMap(preview.headers, assumed);
  table.notes.push_back({concat("there is no header, so ",
                                width == 1 ? "the column was read as capacity"
                                           : "the columns were read as cycle and capacity")});
  const io::Row opening = preview.rows.front().row();
  constexpr double kSameCapacity = 0.01;
  if (!has_constant || !(std::abs(table.fields.peek(opening, 2) / table.fields.peek(opening, 1) -
                                  1) < kSameCapacity))
    return;
  preview.headers[2] = "initial_capacity_ah";
  table.rating = &kSeversonRating;
}

}  // namespace

void guess_columns(TableContext& table) {
  if (!table.preview.has_header && table.preview.columns.size() == 0) assume_columns(table);
  const std::optional<Match> cell = table.preview.columns[Meaning::kCell];
  settle_doubts(table.preview);
  find_loss(table.preview, table.options);
  settle_age(table);
  if (cell) refuse_list_of_cells(table.preview, *cell);
}

}  // namespace batteryrul::data
