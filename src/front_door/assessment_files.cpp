#include "assessment_files.h"

#include "batteryrul/core/files.h"
#include "batteryrul/io/names.h"
#include "outputs/output_file.h"
#include "outputs/workbook.h"

namespace batteryrul::front_door {
namespace {

bool is_within(const std::filesystem::path& file, const std::filesystem::path& place) {
  std::error_code absent;
  if (!std::filesystem::exists(place, absent)) return false;
  const auto way = std::filesystem::weakly_canonical(std::filesystem::absolute(file), absent)
                       .lexically_relative(std::filesystem::canonical(place, absent));
  return !absent && !way.empty() && *way.begin() != "..";
}

/// Predictions to four digits. What --since and the user's own columns hold stays exact.
tables::Table rounded(tables::Table table) {
  constexpr double kLeastWhole = 1000;
  const size_t own_columns = table.place_of("note");
  const size_t first = table.place_of("cells") < own_columns ? table.place_of("cells") : 0;
  for (size_t column = first; column < own_columns; ++column) {
    if (io::is_one_of(table.columns[column], "cycle threshold spec")) continue;
    for (tables::Row& row : table.rows) {
      auto* value = std::get_if<double>(&row[column]);
      if (value == nullptr || !std::isfinite(*value)) continue;
      *value = std::abs(*value) >= kLeastWhole ? std::round(*value)
               : std::abs(*value) < 1          ? std::round(*value * 1e4) / 1e4
                                               : std::stod(rounded_text(*value, 4));
    }
  }
  return table;
}

}  // namespace

std::string check_assessment_file(const std::filesystem::path& file, const Request& request) {
  std::string extension = check_output(file, "--out", {".csv", ".xlsx", ".html", ".htm"});
  if (extension.empty())
    throw InputError(file.string(), ": --out needs an extension: .csv, .xlsx or .html");
  for (const Source* source : {&request.data, &request.like, &request.conditions}) {
    for (const std::filesystem::path& input : source->paths) {
      if (extension.starts_with(".htm") || !is_within(file, input)) continue;
      throw InputError(file.string(), ": is ",
                       std::filesystem::is_directory(input) ? "in a folder" : "a file",
                       " that is read as input; choose another --out");
    }
  }
  return extension;
}

void save_assessment(const Assessment& made, const std::filesystem::path& file,
                     const std::string& extension) {
  if (file.has_parent_path()) make_folder(file.parent_path());
  if (extension == ".csv") {
    std::ostringstream csv;
    tables::write_table(csv, made.table(), tables::Format::kCsv);
    write_file(file, csv.str());
  } else if (extension == ".xlsx") {
    WorkbookWriter workbook(file, "cells", made.cells.rows.size() + 1);
    workbook.add(rounded(made.cells));
    tables::Table summary{{"summary"}};
    for (const std::string& sentence : made.summary) summary.rows.push_back({sentence});
    for (const auto& [name, table] :
         {std::pair<const char*, const tables::Table*>("groups", &made.groups),
          {"effects", &made.effects},
          {"explanation", &made.explanation},
          {"summary", &summary}}) {
      if (table->columns.empty()) continue;
      workbook.begin_sheet(name);
      workbook.add(rounded(*table));
    }
    workbook.commit();
  } else {
    write_file(file, made.page);
  }
}

}  // namespace batteryrul::front_door
