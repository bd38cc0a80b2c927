#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace batteryrul::data {

/// The files under the paths given, each once, whatever links lead to it.
class FileList {
 public:
  void add(const std::filesystem::path& path, bool is_given);

  std::vector<std::filesystem::path> files;
  /// The run folders that were passed over.
  std::vector<std::string> runs;

 private:
  std::set<std::filesystem::path> seen_;
};

}  // namespace batteryrul::data
