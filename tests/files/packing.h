#pragma once

#include <string>
#include <utility>
#include <vector>

/// Writes the containers and encodings that the readers must undo.
namespace batteryrul::test {

using Members = std::vector<std::pair<std::string, std::string>>;
using Grid = std::vector<std::vector<std::string>>;

std::string zip_of(const Members& members);
std::string tar_of(const Members& members);
/// `filter` is "gzip", "bzip2", "xz" or "zstd".
std::string packed(const std::string& bytes, const std::string& filter = "gzip");

std::string encoded(const std::string& utf8, const std::string& encoding);

/// Fields are quoted where they must be.
std::string text_of(const Grid& grid, char delimiter = ',', const std::string& line_end = "\n");

/// The rows of a sheet. Numbers become number cells, and other text inline strings.
std::string sheet_xml(const Grid& grid);
/// From the names of sheets and their rows. Style 1 shows a duration.
std::string workbook_of(const Members& sheets, const std::string& shared_strings = "");

}  // namespace batteryrul::test
