#include "batteryrul/core/run_files.h"

#include <fstream>
#include <string>

namespace batteryrul {

bool is_run_folder(const std::filesystem::path& folder) {
  std::ifstream manifest(folder / kManifestFile);
  if (!manifest) return false;
  // Another program's manifest.json has neither mark.
  std::string start(256, ' ');
  manifest.read(start.data(), std::ssize(start));
  std::error_code absent;
  return start.find("\"batteryrul_version\"") != std::string::npos ||
         std::filesystem::exists(folder / kCheckpointFile, absent);
}

}  // namespace batteryrul
