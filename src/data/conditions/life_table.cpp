#include "life_table.h"

#include <algorithm>
#include <set>

#include "batteryrul/core/error.h"
#include "batteryrul/io/names.h"
#include "roles.h"

namespace batteryrul::data {
namespace {

constexpr auto kOfLives = StatusColumns::Table::kOfLives;

bool holds_lives(const CellSheet& sheet) {
  const StatusColumns status(sheet, kOfLives);
  if (status.age_header().empty() || sheet.rows.empty() ||
      !(status.marks_failures() || has_word(status.age_header(), "life lifetime eol")))
    return false;
  const std::vector<size_t> columns = sheet.cell_columns();
  const bool has_own_names = std::ranges::any_of(columns, [&](size_t column) {
    std::set<std::string_view> names;
    return std::ranges::all_of(sheet.rows,
                               [&](const CellSheet::Row& row) {
                                 return row.texts[column].empty() ||
                                        names.insert(row.texts[column]).second;
                               }) &&
           names.size() > 1;
  });
  return has_own_names || std::ranges::none_of(sheet.header, [](const std::string& name) {
           return has_word(name, "capacity cap soh ah mah q qd rul voltage retention resistance");
         });
}

bool begins_as_lives(const std::filesystem::path& file, std::string_view bytes) {
  constexpr size_t kRowsToTell = 60;
  // Reading a few rows of a large workbook or archive may take as long as reading all.
  constexpr uintmax_t kLargestFile = 20'000'000;
  std::error_code no_file;
  if (bytes.empty() && std::filesystem::file_size(file, no_file) > kLargestFile) return false;
  try {
    return holds_lives(CellSheet::read(file, bytes, kRowsToTell));
  } catch (const InputError&) {
    return false;  // The readers of cycles say what is wrong with it.
  }
}

}  // namespace

std::optional<LifeTable> LifeTable::read(const std::filesystem::path& file, std::string_view bytes,
                                         const ReadOptions& options) {
  if (!begins_as_lives(file, bytes)) return std::nullopt;
  LifeTable lives{ConditionTable(file, bytes)};
  for (const char* meaning : {"cycle", "age"}) {
    if (const auto named = options.columns.find(meaning); named != options.columns.end())
      lives.table.take_ages_from(io::snake_case(named->second));
  }
  lives.table.read_rows({}, {}, kOfLives);
  const StatusColumns status(lives.table.sheet(), kOfLives);
  const std::string unit = unit_in(status.age_header());
  for (const Condition& each : lives.table.rows().front().conditions) {
    if (!io::is_one_of(each.name, "count freq frequency quantity qty")) continue;
    throw InputError(file.string(), ": has a column ", in_quotes(each.name),
                     ", but a row must be one cell; repeat the rows, or rename the column");
  }
  const auto is_stopped = [](const auto& row) { return row.ending.kind == Ending::Kind::kStopped; };
  if (!status.marks_failures() && std::ranges::none_of(lives.table.rows(), is_stopped)) {
    lives.warnings.push_back(concat(file.string(),
                                    ": no column marks the failures, so every life is taken to "
                                    "have ended; add a column named failed if any has not"));
  }
  for (const ConditionTable::Row& row : lives.table.rows()) {
    // A row without an age is a plan.
    if (!std::isnan(row.ending.age)) lives.cells.push_back({.name = row.cell, .age_unit = unit});
  }
  if (lives.cells.empty())
    throw InputError(file.string(), ": ", in_quotes(status.age_header()), " holds no age");
  std::ranges::move(lives.table.apply_to(lives.cells), std::back_inserter(lives.warnings));
  return lives;
}

}  // namespace batteryrul::data
