#include "batteryrul/experiment/document.h"

#include <algorithm>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"

namespace batteryrul::experiment {
namespace {

const ShippedFile* shipped_at(const std::filesystem::path& path) {
  const auto found =
      std::ranges::find(shipped_files(), path.lexically_normal().string(), &ShippedFile::path);
  return found == shipped_files().end() ? nullptr : &*found;
}

// A folder of cells may well have the name of a config.
bool is_on_disk(const std::filesystem::path& path) {
  std::error_code unreachable;
  return std::filesystem::exists(path, unreachable) &&
         !std::filesystem::is_directory(path, unreachable);
}

}  // namespace

std::vector<std::string> shipped_names(const std::string& folder) {
  std::vector<std::string> names;
  for (const ShippedFile& file : shipped_files()) {
    if (file.path.starts_with(folder + "/") && file.path.ends_with(".json"))
      names.push_back(
          std::filesystem::path(file.path.substr(folder.size() + 1)).replace_extension());
  }
  return names;
}

Document Document::shipped(const std::string& name, const std::string& folder,
                           const std::filesystem::path& missing) {
  const std::vector<std::string> names = shipped_names(folder);
  std::vector<std::string> matches;
  for (const std::string& each : names) {
    if (name == each || name == concat(folder, "/", each, ".json") ||
        name == std::filesystem::path(each).filename() ||
        (name == each + ".json" && each.find('/') != std::string::npos))
      matches.push_back(each);
  }
  if (matches.size() > 1) throw InputError(in_quotes(name), " may mean ", join(matches, " or "));
  if (matches.empty()) {
    throw InputError(missing.string(),
                     ": cannot be read: there is no such file, nor such a name among the shipped ",
                     folder, "; the nearest is ", nearest(name, names));
  }
  const std::string path = concat(folder, "/", matches.front(), ".json");
  return Document(path, shipped_at(path));
}

Document Document::find(const std::string& name, const std::string& folder) {
  return is_on_disk(name) ? Document(name) : shipped(name, folder, name);
}

Document Document::linked(const std::string& name, const std::string& folder) const {
  const std::filesystem::path beside = path_.parent_path() / name;
  if (is_shipped() ? shipped_at(beside) == nullptr : !is_on_disk(beside))
    return shipped(name, folder, beside);
  return is_shipped() ? Document(beside.lexically_normal(), shipped_at(beside)) : Document(beside);
}

std::string Document::text() const {
  return is_shipped() ? std::string(shipped_->text) : read_file(path_, kMaxConfigBytes);
}

}  // namespace batteryrul::experiment
