#include "raw_cell.h"

#include <algorithm>
#include <array>

#include "batteryrul/data/check_ups.h"
#include "batteryrul/io/names.h"

namespace batteryrul::data {
namespace {

/// In the order of Standing.
constexpr std::array<std::string_view, 10> kStandingTexts = {"yes",
                                                             "yes: in hindsight",
                                                             "no: opening",
                                                             "no: dip",
                                                             "no: peak",
                                                             "no: partial depth",
                                                             "no: other conditions",
                                                             "no: unfinished",
                                                             "no: unconfirmed",
                                                             "no"};

}  // namespace

std::string_view text_of(Standing standing) {
  return kStandingTexts[static_cast<size_t>(standing)];
}

Standing standing_named(std::string_view text) {
  const auto* known = std::ranges::find(kStandingTexts, text);
  if (known != kStandingTexts.end()) return static_cast<Standing>(known - kStandingTexts.begin());
  const std::string word = io::lower_case(text);
  return word.starts_with("no") || io::is_one_of(word, "0 false") ? Standing::kByHand
                                                                  : Standing::kComparable;
}

bool RawCell::is_partial(size_t row) const {
  // Even a formation cycle gives back more of its charge than this.
  constexpr double kLeastReturn = 0.6;
  if (std::binary_search(cut_short.begin(), cut_short.end(), cell.cycles()[row])) return true;
  const std::vector<double>* capacity = cell.find("capacity_ah");
  return capacity && !charged_ah.empty() && (*capacity)[row] < kLeastReturn * charged_ah[row];
}

const std::vector<double>* RawCell::health() const {
  for (const std::string_view name :
       {std::string_view("capacity_ah"), std::string_view("soh"), {specific_capacity}}) {
    if (has_values(cell.find(name))) return cell.find(name);
  }
  return nullptr;
}

double RawCell::check_up_gap() const {
  // Where time is the age, a cell is taken to run a cycle a day.
  for (const auto& [unit, days] : {std::pair("weeks", 7.0), {"months", 30.4}, {"years", 365.25}}) {
    if (cell.age_unit == unit) return kCheckUpGap / days;
  }
  // A cycle takes a few hours, or a car a few hundred kilometres.
  for (const auto& [unit, cycle] : {std::pair("hours", 5.0), {"km", 200.0}, {"miles", 125.0}}) {
    if (cell.age_unit == unit) return kCheckUpGap * cycle;
  }
  const std::vector<double>* capacity = cell.find("capacity_ah");
  if (!cell.age_unit.ends_with("h") || !has_values(capacity)) return kCheckUpGap;
  constexpr double kUsualVoltage = 3.7;
  const double ah = *std::ranges::find_if(*capacity, [](double v) { return !std::isnan(v); });
  return kCheckUpGap * ah * (cell.age_unit.ends_with("Wh") ? kUsualVoltage : 1) /
         (cell.age_unit.starts_with('k') ? 1000 : 1);
}

RawCell RawCell::subset(const std::vector<size_t>& rows) const {
  const auto pick = [&]<typename T>(const std::vector<T>& values) {
    std::vector<T> picked(values.empty() ? 0 : rows.size());
    for (size_t i = 0; i < picked.size(); ++i) picked[i] = values[rows[i]];
    return picked;
  };
  RawCell part{.cell = {.name = cell.name,
                        .notes = cell.notes,
                        .standings = pick(cell.standings),
                        .age_unit = cell.age_unit,
                        .qv_range_v = cell.qv_range_v,
                        .conditions = cell.conditions},
               .origin = origin,
               .number_in_file = number_in_file,
               .name_parts = name_parts,
               .charged_ah = pick(charged_ah),
               .cut_short = cut_short,
               .rating = rating,
               .stated_life = stated_life,
               .stated_eol_fraction = stated_eol_fraction,
               .specific_capacity = specific_capacity,
               .conditions = pick(conditions),
               .zero_cycles = zero_cycles,
               .is_prepared = is_prepared,
               .is_dated = is_dated,
               .lasting_shifts = lasting_shifts};
  for (const Column& column : cell.columns) {
    part.cell.columns.push_back({column.name, pick(column.values)});
  }
  return part;
}

void RawCell::append(RawCell later) {
  const size_t own_rows = cell.size();
  const size_t rows = own_rows + later.cell.size();
  const auto extend = [&]<typename T>(std::vector<T>& values, const std::vector<T>& more, T none) {
    if (values.empty() && more.empty()) return;
    values.resize(own_rows, none);
    values.insert(values.end(), more.begin(), more.end());
    values.resize(rows, none);
  };
  extend(cell.standings, later.cell.standings, Standing::kComparable);
  extend(conditions, later.conditions, {kMissing, kMissing, kMissing, kMissing});
  extend(charged_ah, later.charged_ah, kMissing);
  for (const Column& column : later.cell.columns) {
    if (!cell.find(column.name)) cell.columns.push_back({column.name});
    extend(*cell.find(column.name), column.values, kMissing);
  }
  for (Column& column : cell.columns) column.values.resize(rows, kMissing);
  zero_cycles.insert(zero_cycles.end(), later.zero_cycles.begin(), later.zero_cycles.end());
  for (const Note& note : later.cell.notes) add_note(cell.notes, note);
  std::erase_if(cell.conditions, [&](const Condition& own) {
    const auto other = std::ranges::find(later.cell.conditions, own.name, &Condition::name);
    return other != later.cell.conditions.end() && other->text != own.text;
  });
  if (later.stated_life) stated_life = later.stated_life;
}

void RawCell::shift_ages(double by) {
  // Dates leave long fractions, and a millionth of a day is finer than any clock in them.
  for (std::vector<double>* ages : {&cell.columns.front().values, &zero_cycles}) {
    std::vector<double> shifted = *ages;
    for (double& age : shifted) age = std::round((age + by) * 1e6) / 1e6;
    const bool still_rises =
        std::ranges::adjacent_find(shifted, std::greater_equal()) == shifted.end();
    if (still_rises) *ages = std::move(shifted);
  }
  if (stated_life && !is_dated) *stated_life += by;
}

void RawCell::shrink() {
  for (Column& column : cell.columns) column.values.shrink_to_fit();
  charged_ah.shrink_to_fit();
  conditions.shrink_to_fit();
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

void add_warning(std::vector<Note>& notes, const std::string& what, int64_t count) {
  add_note(notes, {what, count, true});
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
