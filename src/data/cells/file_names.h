#pragma once

#include <optional>
#include <string>
#include <vector>

#include "batteryrul/io/numbers.h"
#include "raw_cell.h"

/// What the names of files say about the cells in them.
namespace batteryrul::data {

/// A name taken apart: "CS2_35_8_17_10" is the test "CS2_35" and a date.
struct FileNameParts {
  /// The whole name if nothing marks it as one of a series; empty if there is only the mark.
  std::string test;
  std::optional<io::Date> date;
  /// It ends in "part 2", "week 3" or the like.
  bool is_numbered_part = false;
};

FileNameParts split_file_name(const std::string& name);

/// The name of a file's cell: without endings, and without Battery Archive's kind of table.
std::string cell_name_of_file(const std::string& path);

/// "cell3" in "aging_cell_3_run2"; empty if the name has no such word.
std::string cell_mark(const std::string& name);

/// The folders and archives that a file lies in, from the root.
std::vector<std::string> folders_of(const std::string& path);

/// Those folders, without the date or the number of a week that the last may have.
std::vector<std::string> folders_of_test(std::vector<std::string> folders);

/// Names each cell by the end of its `name_parts`, taking as many as it takes to tell all apart.
void name_cells(std::vector<RawCell>& raw_cells);

}  // namespace batteryrul::data
