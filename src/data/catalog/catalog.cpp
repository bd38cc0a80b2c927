#include "batteryrul/data/catalog.h"

#include <csv.h>

#include <algorithm>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/io/limits.h"
#include "catalog_text.h"

namespace batteryrul::data {
namespace {

template <unsigned kColumns>
using CatalogReader =
    ::io::CSVReader<kColumns, ::io::trim_chars<' '>, ::io::double_quote_escape<',', '"'>,
                    ::io::throw_on_overflow, ::io::single_and_empty_line_comment<'#'>>;

struct CatalogText {
  std::string name;
  std::string text;
};

template <unsigned kColumns>
CatalogReader<kColumns> open_catalog_table(const CatalogText& table) {
  constexpr std::string_view kVersionLine = "# batteryrul catalog, format 1";
  if (table.text.substr(0, table.text.find_first_of("\r\n")) != kVersionLine) {
    throw InputError(table.name, ": does not start with ", in_quotes(kVersionLine),
                     ", the only format that this version reads");
  }
  return CatalogReader<kColumns>(table.name, table.text.data(),
                                 table.text.data() + table.text.size());
}

bool stays_inside(const std::filesystem::path& path) {
  return path.is_relative() && path.has_filename() &&
         std::find(path.begin(), path.end(), "..") == path.end();
}

std::vector<PublicSet> parse_catalog(const CatalogText& sets_table,
                                     const CatalogText& files_table) try {
  std::vector<PublicSet> sets;
  CatalogReader<3> set_rows = open_catalog_table<3>(sets_table);
  set_rows.read_header(::io::ignore_extra_column, "set", "content", "citation");
  for (PublicSet set; set_rows.read_row(set.name, set.content, set.citation);) sets.push_back(set);

  CatalogReader<5> file_rows = open_catalog_table<5>(files_table);
  file_rows.read_header(::io::ignore_extra_column, "set", "path", "bytes", "sha256", "url");
  std::string name;
  for (CatalogFile file; file_rows.read_row(name, file.path, file.bytes, file.sha256, file.url);) {
    const auto set =
        std::find_if(sets.begin(), sets.end(), [&](auto& s) { return s.name == name; });
    const std::string place = concat(files_table.name, ":", file_rows.get_file_line(), ": ");
    if (set == sets.end()) throw InputError(place, in_quotes(name), " is not in ", sets_table.name);
    if (!stays_inside(file.path))
      throw InputError(place, in_quotes(file.path), " leaves the data folder");
    set->files.push_back(file);
  }
  return sets;
} catch (const ::io::error::base& error) {
  throw InputError(error.what());
}

}  // namespace

std::vector<PublicSet> built_in_catalog() {
  return parse_catalog({"sets.csv", kCatalogSets}, {"files.csv", kCatalogFiles});
}

std::vector<PublicSet> read_catalog(const std::filesystem::path& folder) {
  const auto table = [&](const char* name) {
    return CatalogText{folder / name, read_file(folder / name, 16 * io::kMiB)};
  };
  return parse_catalog(table("sets.csv"), table("files.csv"));
}

}  // namespace batteryrul::data
