#include "file_list.h"

#include <algorithm>

#include "batteryrul/core/run_files.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/walk.h"

namespace batteryrul::data {

void FileList::add(const std::filesystem::path& path, bool is_given) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (error && is_given) throw InputError(path.string(), ": cannot be read: ", error.message());
  const std::filesystem::path real = std::filesystem::canonical(path, error);
  if (!error && !seen_.insert(real).second) return;
  if (!std::filesystem::is_directory(status)) {
    // A pipe that nobody asked for would never end. A broken link is reported when it is read.
    if (is_given || !std::filesystem::is_other(status)) files.push_back(path);
    return;
  }
  if (!is_given && is_run_folder(path)) {
    runs.push_back(path.string());
    return;
  }
  std::vector<std::filesystem::path> entries;
  for (std::filesystem::directory_iterator it(path, error), end; !error && it != end;
       it.increment(error)) {
    if (!io::is_hidden_name(it->path().filename().native())) entries.push_back(it->path());
  }
  if (error) throw InputError(path.string(), ": cannot be read: ", error.message());
  std::sort(entries.begin(), entries.end(),
            [](const std::filesystem::path& a, const std::filesystem::path& b) {
              return io::natural_less(a.native(), b.native());
            });
  for (const std::filesystem::path& entry : entries) add(entry, false);
}

}  // namespace batteryrul::data
