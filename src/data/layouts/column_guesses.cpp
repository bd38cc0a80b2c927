#include "column_guesses.h"

#include <algorithm>
#include <set>

#include "batteryrul/io/names.h"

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

/// Whether the first rows' values nearly all rise, as an age does and a duration does not.
bool rises(TableContext& table, size_t column) {
  constexpr double kFirstCalendarYear = 1990;
  size_t rising = 0;
  double former = kMissing;
  for (const KeptRow& kept : table.preview.rows) {
    if (!table.fields.holds_number(kept.row(), column)) continue;
    const double value = table.fields.number(kept.row(), column);
    if (std::isnan(former) && value > kFirstCalendarYear &&
        table.preview.columns[Meaning::kAge]->unit->shown == "years")
      return false;
    rising += value <= former ? 0 : 1;
    former = value;
  }
  const std::optional<Match>& cell = table.preview.columns[Meaning::kCell];
  // The rows of several cells may alternate.
  const size_t cells = cell ? count_distinct(first_texts(table.preview, cell->column)) : 1;
  return 5 * rising * cells >= 4 * table.preview.rows.size();
}

/// Equivalent full cycles, throughput or time stand in for a cycle number that is not there.
void settle_age(TableContext& table) {
  ColumnMap& columns = table.preview.columns;
  std::optional<Match>& age = columns[Meaning::kAge];
  if (age && std::ranges::count(columns.named(), "age") > 0) {
    columns[Meaning::kCycle].reset();
  } else if (columns[Meaning::kCycle] || (age && (!age->unit || !rises(table, age->column)))) {
    age.reset();
  }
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
  const bool is_severson = width == 3 && count_distinct(first_texts(preview, 2)) <= 2;
  if (width != 1 && !(counts_cycles && (width == 2 || is_severson))) {
    throw io::NoData("has ", width,
                     " columns of numbers and no header; name them by position, as in ",
                     "--column cycle=1 --column capacity=2");
  }
  ReadOptions assumed{.columns = {{"capacity", width == 1 ? "1" : "2"}},
                      .units = table.options.units};
  if (width > 1) assumed.columns["cycle"] = "1";
  preview.columns = ColumnMap(preview.headers, assumed);
  table.notes.push_back({concat("there is no header, so ",
                                width == 1 ? "the column was read as capacity"
                                           : "the columns were read as cycle and capacity")});
  if (!is_severson) return;
  preview.headers[2] = "initial_capacity_ah";
  table.rating = &kSeversonRating;
}

}  // namespace

void guess_columns(TableContext& table) {
  if (!table.preview.has_header && table.preview.columns.size() == 0) assume_columns(table);
  settle_doubts(table.preview);
  settle_age(table);
}

}  // namespace batteryrul::data
