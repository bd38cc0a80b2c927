#include "named.h"

#include <nlohmann/json.hpp>

#include "batteryrul/data/locate.h"

namespace batteryrul::data {

std::vector<std::filesystem::path> located(std::vector<std::filesystem::path> paths,
                                           const std::filesystem::path& folder) {
  for (std::filesystem::path& path : paths) path = locate(path, {data_folder(folder)});
  return paths;
}

Json with_curves_located(Json section, const std::filesystem::path& folder) {
  if (!section.contains("curves") || !section["curves"].is_array()) return section;
  for (Json& path : section["curves"]) {
    if (path.is_string()) path = locate(path, {data_folder(folder)}).string();
  }
  return section;
}

Dataset load_named(const std::vector<std::filesystem::path>& paths, const Json& section,
                   const std::filesystem::path& folder, std::string_view csv) {
  Options options(with_curves_located(section, folder), "data");
  const ReadOptions reading = ReadOptions::read(options);
  options.finish();
  return csv.empty() ? load(located(paths, folder), reading)
                     : load_bytes(kTableInMemory, csv, reading);
}

}  // namespace batteryrul::data
