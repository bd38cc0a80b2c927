#include "recognise.h"

#include <algorithm>
#include <set>

#include "batteryrul/io/names.h"

namespace batteryrul::data {
namespace {

/// Headers that mark a source. It only names the layout, and may imply a rating.
struct Signature {
  const char* name;
  std::string_view headers;
  const Rating* rating = nullptr;
};

constexpr Signature kSignatures[] = {
    {"NASA", "voltage_measured current_measured temperature_measured time", &kNasaRating},
    {"Severson", "qd tavg", &kSeversonRating},
    {"Severson", "qdischarge tavg", &kSeversonRating},
    {"HNEI", "decrement_3_6_3_4v_s"},
    {"Battery Archive", "cell_temperature_c environment_temperature_c"},
    {"Battery Archive", "min_current_a max_voltage_v"},
    {"Battery Data Format", "test_time_second"},
    {"Arbin", "data_point step_index"},
    {"Maccor", "rec step"},
    {"Maccor", "cyc step"},
    {"Neware", "datapoint"},
    {"Neware", "record_id"},
    {"Neware", "record_index"},
    {"BioLogic", "ewe_v"},
    {"BioLogic", "ecell_v"},
};

std::vector<std::string_view> first_texts(const Head& head, size_t column) {
  std::vector<std::string_view> texts;
  texts.reserve(head.rows.size());
  for (const KeptRow& row : head.rows) texts.push_back(field_at(row.row(), column).text);
  return texts;
}

size_t count_distinct(std::vector<std::string_view> texts) {
  std::sort(texts.begin(), texts.end());
  return std::unique(texts.begin(), texts.end()) - texts.begin();
}

bool has_direction_words(const Head& head, size_t column) {
  const std::vector<std::string_view> words = first_texts(head, column);
  const std::set<std::string_view> distinct(words.begin(), words.end());
  return std::any_of(distinct.begin(), distinct.end(), [](std::string_view word) {
    return !looks_like_number(word) && direction_named(word) != Direction::kUnknown;
  });
}

/// Whether a column such as "id" or "name" only marks rows or steps of one test: its values never
/// come back, and the cycle or the time runs on wherever it changes.
bool marks_stages(const Head& head, size_t column) {
  const std::vector<std::string_view> labels = first_texts(head, column);
  const std::optional<Match>& clock =
      head.columns[Meaning::kTime] && head.columns[Meaning::kCurrent]
          ? head.columns[Meaning::kTime]
          : head.columns[Meaning::kCycle];
  const size_t distinct = count_distinct(labels);
  if (distinct == 1) return false;
  if (!clock) return distinct == labels.size();
  const std::vector<std::string_view> times = first_texts(head, clock->column);
  size_t onward = 0;
  for (size_t i = 1; i < labels.size(); ++i) {
    if (labels[i] == labels[i - 1]) continue;
    if (!io::natural_less(times[i - 1], times[i])) return distinct == labels.size() && distinct > 2;
    ++onward;
  }
  return onward + 1 == distinct;
}

/// Drops the weak matches that the values do not bear out.
void settle_doubts(Head& head) {
  std::optional<Match>& cell = head.columns[Meaning::kCell];
  if (cell && cell->is_doubtful) {
    const bool names_steps = io::snake_case(head.headers[cell->column]) == "name" &&
                             has_direction_words(head, cell->column);
    if (names_steps || marks_stages(head, cell->column)) cell.reset();
  }
  std::optional<Match>& state = head.columns[Meaning::kState];
  if (state && state->is_doubtful && !has_direction_words(head, state->column)) state.reset();
}

/// Whether the first rows have a cycle each, rather than many samples of one.
bool has_row_per_cycle(const Head& head) {
  const std::optional<Match>& cycle = head.columns[Meaning::kCycle];
  const std::optional<Match>& cell = head.columns[Meaning::kCell];
  if (!cycle) return false;
  std::map<std::string_view, std::string_view> last_cycle;
  size_t changes = 0;
  for (const KeptRow& row : head.rows) {
    const std::string_view number = field_at(row.row(), cycle->column).text;
    std::string_view& last = last_cycle[cell ? field_at(row.row(), cell->column).text : ""];
    if (!number.empty() && std::exchange(last, number) != number) ++changes;
  }
  return 2 * changes > head.rows.size();
}

/// A column of capacities, cycle and capacity, or Severson's cycle, capacity and first capacity.
void assume_columns(TableContext& table) {
  Head& head = table.head;
  const size_t width = head.headers.size();
  const auto is_whole = [](std::string_view text) {
    const std::optional<io::Number> number =
        io::parse_number(text, text.find(',') == text.npos ? '.' : ',');
    return !number || number->other_reading || number->value == std::round(number->value);
  };
  const std::vector<std::string_view> first = first_texts(head, 0);
  const bool counts_cycles = std::all_of(first.begin(), first.end(), is_whole);
  const bool is_severson = width == 3 && count_distinct(first_texts(head, 2)) <= 2;
  if (width != 1 && !(counts_cycles && (width == 2 || is_severson))) {
    throw io::NoData("has ", width,
                     " columns of numbers and no header; name them by position, as in ",
                     "--column cycle=1 --column capacity=2");
  }
  ReadOptions assumed{.columns = {{"capacity", width == 1 ? "1" : "2"}},
                      .units = table.options.units};
  if (width > 1) assumed.columns["cycle"] = "1";
  head.columns = ColumnMap(head.headers, assumed);
  table.notes.push_back({concat("there is no header, so ",
                                width == 1 ? "the column was read as capacity"
                                           : "the columns were read as cycle and capacity")});
  if (!is_severson) return;
  head.headers[2] = "initial_capacity_ah";
  table.rating = &kSeversonRating;
}

[[noreturn]] void refuse_half_curves(const ColumnMap& columns, bool has_clock) {
  const char* lacking = !has_clock ? "time" : columns[Meaning::kCurrent] ? "voltage" : "current";
  throw io::NoData("has no ", lacking, " column, which curves need; name it with --column ",
                   lacking, "=HEADER");
}

}  // namespace

Recognised recognise(TableContext& table) {
  Head& head = table.head;
  const ColumnMap& columns = head.columns;
  if (!head.has_header && columns.size() == 0) assume_columns(table);
  settle_doubts(head);
  if (columns[Meaning::kFile] && columns[Meaning::kState] && columns[Meaning::kCell]) {
    return {"NASA list of tests", make_nasa_index, columns[Meaning::kFile]->column};
  }

  std::string source;
  for (const Signature& signature : kSignatures) {
    if (!source.empty() || !head.has_headers(signature.headers)) continue;
    source = std::string(signature.name) + " ";
    table.rating = signature.rating;
  }
  const bool has_clock = columns[Meaning::kTime] || columns[Meaning::kDate];
  const int curve_columns = (has_clock ? 1 : 0) + (columns[Meaning::kCurrent] ? 1 : 0) +
                            (columns[Meaning::kVoltage] ? 1 : 0);
  if (!has_row_per_cycle(head)) {
    if (curve_columns == 3)
      return {source + "curves", make_curve_table, columns[Meaning::kVoltage]->column};
    constexpr size_t kRowsOfSettings = 10;
    if (!head.place.sheet.empty() && head.rows.size() < kRowsOfSettings &&
        columns[Meaning::kVoltage]) {
      throw io::NoData("holds no table of cycles or curves");
    }
    if (curve_columns == 2 || columns[Meaning::kVoltage]) refuse_half_curves(columns, has_clock);
  }

  std::optional<Match> key = columns[Meaning::kCycle];
  if (key && head.headers.size() == 1) throw io::NoData("has nothing but cycle numbers");
  if (const auto& cell = columns[Meaning::kCell];
      !key && cell && count_distinct(first_texts(head, cell->column)) == head.rows.size()) {
    throw io::NoData("has a row per cell, and no cycles");
  }
  for (const Meaning meaning :
       {Meaning::kCapacity, Meaning::kSoh, Meaning::kSpecificCapacity, Meaning::kRul}) {
    if (!key) key = columns[meaning];
  }
  if (!key)
    throw io::NoData("has no cycle or capacity column; name them with --column MEANING=HEADER");
  const std::vector<std::string_view> keys = first_texts(head, key->column);
  const auto numbers = std::count_if(keys.begin(), keys.end(), [](std::string_view text) {
    return looks_like_number(text) || (!text.empty() && io::is_digit(text.front()));
  });
  if (numbers <= (io::is_named_as_data(head.place.path) ? 0 : std::ssize(keys) / 2)) {
    throw io::NoData("has no column of numbers under ", in_quotes(head.headers[key->column]));
  }
  return {source + "table of cycles", make_cycle_table, key->column};
}

}  // namespace batteryrul::data
