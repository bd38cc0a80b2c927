#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace batteryrul::data {

struct CatalogFile {
  /// Under the data folder.
  std::string path;
  std::string url;
  /// 0 and empty where they are not known.
  uint64_t bytes = 0;
  std::string sha256;
};

struct PublicSet {
  std::string name;
  std::string content;
  std::string citation;
  std::vector<CatalogFile> files;
};

/// The sets that data/ lists, as built into the executable.
std::vector<PublicSet> built_in_catalog();

/// From a folder with its own sets.csv and files.csv.
std::vector<PublicSet> read_catalog(const std::filesystem::path& folder);

}  // namespace batteryrul::data
