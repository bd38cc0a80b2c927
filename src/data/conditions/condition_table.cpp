#include "condition_table.h"

#include <algorithm>
#include <map>
#include <set>

#include "batteryrul/core/error.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "cell_names.h"
#include "condition_values.h"
#include "own_conditions.h"
#include "roles.h"

namespace batteryrul::data {
namespace {

bool is_no_cell(const std::string& name, const std::vector<std::string>& row) {
  const std::string word = io::snake_case(name);
  const bool stands_alone = std::ranges::count(row, "") + 1 == std::ssize(row);
  return name.empty() || word == "total" || word == "sum" || word == "mean" || word == "average" ||
         (stands_alone && (name.starts_with('#') || name.starts_with("```")));
}

}  // namespace

std::optional<size_t> ConditionTable::column_of_cells(
    std::span<const std::string> names, const std::filesystem::path& read_from) const {
  const std::vector<size_t> likely = sheet_.cell_columns();
  std::vector<size_t> columns = likely;
  for (size_t column = 0; column < sheet_.header.size(); ++column) {
    if (std::ranges::count(likely, column) == 0) columns.push_back(column);
  }
  std::optional<size_t> best;
  if (!likely.empty()) best = likely.front();
  size_t most = 0;
  for (size_t i = 0; i < columns.size() && most < names.size(); ++i) {
    std::set<std::string> texts;
    for (const CellSheet::Row& row : sheet_.rows) texts.insert(row.texts[columns[i]]);
    const size_t found = std::ranges::count_if(
        match_names(names, std::vector(texts.begin(), texts.end()), read_from),
        [](const auto& row) { return row.has_value(); });
    // A column of small numbers may hold a few names by chance.
    if (found > most && (i < likely.size() || 2 * found > names.size()))
      std::tie(best, most) = std::pair(columns[i], found);
  }
  return best;
}

std::vector<size_t> ConditionTable::choose_conditions(std::optional<size_t> cells,
                                                      const StatusColumns& status) {
  std::vector<size_t> used;
  for (size_t i = 0; i < sheet_.header.size(); ++i) {
    const std::string& name = sheet_.header[i];
    if (i == cells || status.has(i) || name.empty() || name.starts_with("unnamed_")) continue;
    if (std::ranges::count(columns_, name) > 0)
      throw InputError(sheet_.place, ": two columns are named ", in_quotes(name));
    if (tells_the_outcome(name)) {
      notes_.push_back(concat(file_, ": the column ", in_quotes(name),
                              " tells how the test ended, so it was left out"));
      continue;
    }
    used.push_back(i);
    columns_.push_back(name);
  }
  return used;
}

void ConditionTable::unify_columns(std::vector<Row>& rows) {
  std::map<std::string, std::vector<Condition*>> by_column;
  for (Row& row : rows) {
    for (Condition& each : row.conditions) by_column[each.name].push_back(&each);
  }
  for (const auto& [name, column] : by_column) {
    const std::set<std::string> words = unify_values(column);
    if (words.empty()) continue;
    warnings_.push_back(concat(sheet_.place, ": the column ", in_quotes(name),
                               " holds numbers, so ", join_some({words.begin(), words.end()}, 4),
                               " is taken as not known; write a number there"));
  }
  for (Row& row : rows)
    std::erase_if(row.conditions, [](const Condition& each) { return each.text.empty(); });
}

void ConditionTable::read_rows(std::span<const std::string> names,
                               const std::filesystem::path& read_from, StatusColumns::Table kind) {
  if (!rows_.empty()) return;
  const std::optional<size_t> cells = column_of_cells(names, read_from);
  if (!cells && kind == StatusColumns::Table::kOfConditions) {
    throw InputError(file_,
                     ": no column is named \"cell\", and none holds the names that `batteryrul "
                     "inspect` shows");
  }
  std::erase_if(sheet_.rows, [&](const CellSheet::Row& row) {
    return cells ? is_no_cell(row.texts[*cells], row.texts)
                 : std::ranges::count(row.texts, "") == std::ssize(row.texts);
  });
  if (sheet_.rows.empty()) throw InputError(sheet_.place, ": lists no cell");
  const StatusColumns status(sheet_, kind);
  status.refuse_grouped_digits();
  age_unit_ = unit_in(status.age_header());
  const std::vector<size_t> used = choose_conditions(cells, status);
  std::vector<Row> all;
  for (const CellSheet::Row& given : sheet_.rows) {
    Row& row = all.emplace_back(Row{.cell = cells ? given.texts[*cells] : concat(all.size() + 1),
                                    .ending = status.ending_of(given)});
    for (const size_t i : used) {
      if (!io::is_missing_mark(given.texts[i]) || is_gap_or_label(given.texts[i]))
        row.conditions.push_back({sheet_.header[i], given.texts[i], NAN});
    }
  }
  unify_columns(all);
  std::map<std::string, size_t> firsts;
  for (size_t i = 0; i < all.size(); ++i) {
    const auto [first, is_new] = firsts.emplace(all[i].cell, i);
    if (is_new) rows_.push_back(all[i]);
    const Row& former = all[first->second];
    if (former.conditions == all[i].conditions && former.ending.kind == all[i].ending.kind &&
        !(std::abs(former.ending.age - all[i].ending.age) > 0))
      continue;
    throw InputError(sheet_.place, ":", sheet_.rows[i].line, ": cell ", in_quotes(all[i].cell),
                     " is listed in line ", sheet_.rows[first->second].line,
                     " too, with other conditions");
  }
}

std::vector<std::optional<size_t>> ConditionTable::rows_of(std::span<const std::string> names,
                                                           const std::filesystem::path& read_from) {
  read_rows(names, read_from);
  std::vector<std::string> listed;
  listed.reserve(rows_.size());
  for (const Row& row : rows_) listed.push_back(row.cell);
  return match_names(names, listed, read_from);
}

std::string ConditionTable::rating_header() const {
  const auto found = std::ranges::find_if(sheet_.header, [](const std::string& name) {
    return io::is_one_of(name, "rating rated nominal") ||
           (has_word(name, "rating rated nominal nameplate") && has_word(name, "capacity ah mah") &&
            !has_word(name, "g cm2"));
  });
  return found == sheet_.header.end() ? "" : *found;
}

std::vector<double> ConditionTable::ratings_of(std::span<const std::string> names,
                                               const std::filesystem::path& read_from) {
  const std::string header = rating_header();
  const size_t column = std::ranges::find(sheet_.header, header) - sheet_.header.begin();
  const bool is_in_mah =
      has_word(header, "mah") || std::ranges::any_of(sheet_.rows, [&](const CellSheet::Row& row) {
        return io::lower_case(row.texts[column]).ends_with("mah");
      });
  std::vector<double> ratings;
  for (const std::optional<size_t> row : rows_of(names, read_from)) {
    const Condition* rating = row ? find_condition(rows_[*row].conditions, header) : nullptr;
    if (rating != nullptr && !(rating->number > 0)) {
      throw InputError(sheet_.place, ": ", in_quotes(header), " holds ", in_quotes(rating->text),
                       "; write each rating as a number above 0, and all in one unit");
    }
    ratings.push_back(rating == nullptr ? NAN : rating->number / (is_in_mah ? 1000 : 1));
  }
  return ratings;
}

std::vector<std::string> ConditionTable::apply_to(std::vector<Cell>& cells,
                                                  const std::filesystem::path& read_from) {
  std::vector<std::string> names;
  names.reserve(cells.size());
  for (const Cell& cell : cells) names.push_back(cell.name);
  const std::vector<std::optional<size_t>> found = rows_of(names, read_from);
  std::vector<size_t> lacking;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (!found[i]) {
      lacking.push_back(i);
      continue;
    }
    Row& row = rows_[*found[i]];
    row.is_used = true;
    if (row.ending.kind != Ending::Kind::kUnknown) cells[i].ending = row.ending;
    if (!age_unit_.empty() && age_unit_ != cells[i].age_unit && !std::isnan(row.ending.age)) {
      cells[i].ending.age = NAN;
      warnings_.push_back(concat(file_, ": the end of ", row.cell, " is given in ", age_unit_,
                                 ", which its record does not count, so its last row was taken"));
    }
    for (const Condition& each : row.conditions) {
      std::erase_if(cells[i].conditions,
                    [&](const Condition& own) { return own.name == each.name; });
      cells[i].conditions.push_back(each);
    }
  }
  std::vector<std::string> warnings = std::exchange(warnings_, {});
  if (lacking.empty()) return warnings;
  const bool are_all_used = std::ranges::all_of(rows_, &Row::is_used);
  std::vector<std::string> free;
  for (const Row& row : rows_) {
    if (!row.is_used || are_all_used) free.push_back(row.cell);
  }
  constexpr size_t kMostNamed = 8;
  std::vector<std::string> named;
  for (const size_t i : lacking) {
    named.push_back(in_quotes(names[i]));
    if (named.size() <= kMostNamed)
      named.back() += " (the nearest is " + in_quotes(nearest(names[i], free)) + ")";
  }
  warnings.push_back(concat(file_, " has no row for ", counted(std::ssize(named), "cell"), ": ",
                            join_some(named, kMostNamed)));
  return warnings;
}

}  // namespace batteryrul::data
