#include "batteryrul/data/locate.h"

#include <algorithm>
#include <cstdlib>

#include "batteryrul/core/error.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/data/catalog.h"

namespace batteryrul::data {
namespace {

std::filesystem::path path_in_environment(const char* variable) {
  const char* value = std::getenv(variable);
  return value ? value : "";
}

}  // namespace

std::filesystem::path data_folder(const std::filesystem::path& given) {
  if (!given.empty()) return given;
  if (auto chosen = path_in_environment("BATTERYRUL_DATA"); !chosen.empty()) return chosen;
  // The XDG specification has a relative path ignored.
  const std::filesystem::path xdg = path_in_environment("XDG_DATA_HOME");
  return (xdg.is_absolute() ? xdg : path_in_environment("HOME") / ".local/share") / "batteryrul";
}

std::filesystem::path locate(const std::string& path,
                             const std::vector<std::filesystem::path>& folders) {
  if (path.empty()) throw InputError("a data path is empty");
  std::error_code unreachable;
  // A run may well be named after the data that it is trained on.
  const auto holds_data = [&](const std::filesystem::path& place) {
    return std::filesystem::exists(place, unreachable) && !is_run_folder(place);
  };
  if (holds_data(path)) return path;
  const std::string absence =
      concat("no data at ", in_quotes(path), is_run_folder(path) ? ", which is a run folder" : "");
  if (std::filesystem::path(path).is_absolute()) throw InputError(absence);
  std::vector<std::string> searched = {"the working directory"};
  for (const std::filesystem::path& folder : folders) {
    if (folder.empty()) continue;
    if (holds_data(folder / path)) return folder / path;
    searched.push_back(folder.string());
  }
  const std::string top = path.substr(0, path.find('/'));
  std::string advice;
  for (const PublicSet& set : built_in_catalog()) {
    if (set.name != top && !set.name.starts_with(top + "_")) continue;
    const bool fetched = std::ranges::any_of(
        set.files, [&](const CatalogFile& file) { return file.path.starts_with(path); });
    advice = fetched ? concat("; run `batteryrul fetch ", set.name, "`, or pass --data")
                     : concat("; `batteryrul fetch ", top, "` does not provide it, so get it as ",
                              "docs/reference/data.md says, or pass --data");
    if (fetched) break;
  }
  throw InputError(absence, advice, " (looked in ", join(searched), ")");
}

}  // namespace batteryrul::data
