#include "condition_table.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include "batteryrul/core/error.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "cell_sheet.h"
#include "own_conditions.h"

namespace batteryrul::data {
namespace {

/// The number that a text begins with, and what follows it, as in "25 °C".
std::optional<std::pair<double, std::string>> number_and_unit(std::string text) {
  if (text.starts_with("−")) text.replace(0, std::string_view("−").size(), "-");
  double number = 0;
  if (io::parse_plain_number(text, '.', number)) return {{number, ""}};
  const size_t end = std::min(text.find_first_not_of("+-0123456789.,"), text.size());
  std::string digits = text.substr(0, end);
  std::ranges::replace(digits, ',', '.');
  if (!io::parse_plain_number(digits, '.', number)) return std::nullopt;
  return {{number, std::string(io::trimmed(std::string_view(text).substr(end)))}};
}

/// "°C", "deg C" and "c" are one unit.
std::string loose_unit(const std::string& unit) {
  std::string letters = io::lower_case(unit);
  if (letters.starts_with("deg")) letters.erase(0, letters.find_first_not_of("degrs"));
  std::erase_if(letters, [](char c) { return std::isalnum(static_cast<unsigned char>(c)) == 0; });
  return letters;
}

/// These mark a gap among numbers, but among labels they name the control group, or sodium.
bool is_gap_or_label(std::string_view text) {
  return text == "Na" || io::is_one_of(io::lower_case(text), "none nil");
}

/// A column holds numbers if most of its values are numbers in one unit. 25 and 25.0 are then the
/// same. The others lose their text, and are returned.
std::set<std::string> read_numbers(const std::vector<Condition*>& column) {
  std::vector<double> numbers;
  std::set<std::string> units;
  for (const Condition* each : column) {
    const auto read = number_and_unit(each->text);
    numbers.push_back(read && std::isfinite(read->first) ? read->first : NAN);
    if (read) units.insert(loose_unit(read->second));
  }
  units.erase("");
  const auto count =
      std::ranges::count_if(numbers, [](double number) { return !std::isnan(number); });
  const auto sure = std::ranges::count_if(column, std::not_fn(is_gap_or_label), &Condition::text);
  if (is_label(column.front()->name) || 2 * count <= sure || units.size() > 1 ||
      (!units.empty() && std::ranges::any_of(*units.begin(), io::is_digit)))
    return {};
  std::set<std::string> others;
  for (size_t i = 0; i < column.size(); ++i) {
    if (std::isnan(numbers[i])) others.insert(in_quotes(column[i]->text));
    *column[i] = {column[i]->name, std::isnan(numbers[i]) ? "" : exact_text(numbers[i]),
                  numbers[i]};
  }
  return others;
}

bool is_no_cell(const std::string& name, const std::vector<std::string>& row) {
  const std::string word = io::snake_case(name);
  const bool stands_alone = std::ranges::count(row, "") + 1 == std::ssize(row);
  return name.empty() || word == "total" || word == "sum" || word == "mean" || word == "average" ||
         (stands_alone && (name.starts_with('#') || name.starts_with("```")));
}

/// Its letters and digits, without the zeros that lead a number.
std::string loose_name(std::string_view name) {
  std::string loose;
  bool in_number = false;
  for (size_t i = 0; i < name.size(); ++i) {
    const auto letter = static_cast<unsigned char>(name[i]);
    const bool is_digit = io::is_digit(name[i]);
    if (letter == '0' && !in_number && i + 1 < name.size() && io::is_digit(name[i + 1])) continue;
    // 1-12 is not 11-2.
    if (is_digit && !in_number) loose += ' ';
    if (letter > SCHAR_MAX || std::isalnum(letter) != 0)
      loose += static_cast<char>(std::tolower(letter));
    in_number = is_digit;
  }
  return loose;
}

std::string loose_base_name(std::string_view name) {
  if (name.ends_with(".0")) name.remove_suffix(2);
  return loose_name(io::is_named_as_data(name) ? io::bare_name(name)
                                               : name.substr(name.find_last_of("/\\") + 1));
}

}  // namespace

ConditionTable::ConditionTable(const std::filesystem::path& file, std::string_view bytes)
    : file_(file.string()) {
  const CellSheet sheet = CellSheet::read(file, bytes);
  if (sheet.header.empty()) {
    throw InputError(file_,
                     ": no column is named \"cell\"; a table of conditions has that column, "
                     "with the names that `batteryrul inspect` shows");
  }
  std::vector<size_t> used;
  for (size_t i = 0; i < sheet.header.size(); ++i) {
    const std::string& name = sheet.header[i];
    if (i == sheet.cell_column || name.empty() || name.starts_with("unnamed_")) continue;
    if (std::ranges::count(columns_, name) > 0)
      throw InputError(sheet.place, ": two columns are named ", in_quotes(name));
    if (tells_the_outcome(name)) {
      notes_.push_back(concat(file_, ": the column ", in_quotes(name),
                              " tells how the test ended, so it was left out"));
      continue;
    }
    used.push_back(i);
    columns_.push_back(name);
  }
  std::vector<Row> all;
  std::vector<int64_t> lines;
  for (const auto& [line, texts] : sheet.rows) {
    const std::string& cell = texts[sheet.cell_column];
    if (is_no_cell(cell, texts)) continue;
    Row& row = all.emplace_back(Row{cell});
    lines.push_back(line);
    for (const size_t i : used) {
      if (!io::is_missing_mark(texts[i]) || is_gap_or_label(texts[i]))
        row.conditions.push_back({sheet.header[i], texts[i], NAN});
    }
  }
  if (all.empty()) throw InputError(sheet.place, ": lists no cell");
  std::map<std::string, std::vector<Condition*>> by_column;
  for (Row& row : all) {
    for (Condition& each : row.conditions) by_column[each.name].push_back(&each);
  }
  for (const auto& [name, column] : by_column) {
    const std::set<std::string> words = read_numbers(column);
    if (words.empty()) continue;
    warnings_.push_back(concat(sheet.place, ": the column ", in_quotes(name), " holds numbers, so ",
                               join_some({words.begin(), words.end()}, 4),
                               " is taken as not known; write a number there"));
  }
  for (Row& row : all)
    std::erase_if(row.conditions, [](const Condition& each) { return each.text.empty(); });
  std::map<std::string, size_t> firsts;
  for (size_t i = 0; i < all.size(); ++i) {
    const auto [first, is_new] = firsts.emplace(all[i].cell, i);
    if (is_new) rows_.push_back(all[i]);
    if (all[first->second].conditions == all[i].conditions) continue;
    throw InputError(sheet.place, ":", lines[i], ": cell ", in_quotes(all[i].cell),
                     " is listed in line ", lines[first->second], " too, with other conditions");
  }
}

std::vector<std::string> ConditionTable::apply_to(std::vector<Cell>& cells,
                                                  const std::filesystem::path& read_from) {
  std::vector<Row*> found(cells.size());
  std::set<const Row*> taken;
  using Key = std::string (*)(std::string_view);
  const Key exact = [](std::string_view name) { return std::string(name); };
  const std::string folder =
      (read_from / "").lexically_normal().parent_path().filename().string() + "/";
  for (const auto& [key, prefix] : {std::pair<Key, std::string>(exact, ""),
                                    {loose_name, ""},
                                    {loose_name, folder},
                                    {loose_base_name, ""}}) {
    std::map<std::string, std::pair<std::vector<Row*>, std::vector<size_t>>> alike;
    for (Row& row : rows_) {
      if (!taken.contains(&row)) alike[key(row.cell)].first.push_back(&row);
    }
    for (size_t i = 0; i < cells.size(); ++i) {
      if (found[i] == nullptr) alike[key(prefix + cells[i].name)].second.push_back(i);
    }
    for (const auto& [name, both] : alike) {
      if (both.first.size() == 1 && both.second.size() == 1)
        taken.insert(found[both.second.front()] = both.first.front());
    }
  }
  std::vector<std::string> free;
  for (const Row& row : rows_) {
    if (!taken.contains(&row) || taken.size() == rows_.size()) free.push_back(row.cell);
  }
  constexpr size_t kMostNamed = 8;
  std::vector<std::string> lacking;
  for (size_t i = 0; i < cells.size(); ++i) {
    Cell& cell = cells[i];
    if (found[i] == nullptr) {
      lacking.push_back(in_quotes(cell.name));
      if (lacking.size() <= kMostNamed)
        lacking.back() += " (the nearest is " + in_quotes(nearest(cell.name, free)) + ")";
      continue;
    }
    found[i]->is_used = true;
    for (const Condition& each : found[i]->conditions) {
      std::erase_if(cell.conditions, [&](const Condition& own) { return own.name == each.name; });
      cell.conditions.push_back(each);
    }
  }
  std::vector<std::string> warnings = std::exchange(warnings_, {});
  if (lacking.empty()) return warnings;
  warnings.push_back(concat(file_, " has no row for ", counted(std::ssize(lacking), "cell"), ": ",
                            join_some(lacking, kMostNamed)));
  return warnings;
}

}  // namespace batteryrul::data
