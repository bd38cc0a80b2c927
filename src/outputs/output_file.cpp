#include "output_file.h"

#include <algorithm>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/io/names.h"

namespace batteryrul {

std::string check_output(const std::filesystem::path& file, const char* flag,
                         std::initializer_list<const char*> extensions) {
  std::string extension = io::lower_case(file.extension().string());
  std::error_code absent;
  if (std::filesystem::is_directory(file, absent))
    throw InputError(file.string(), ": is a folder; ", flag, " takes a file");
  const std::vector<std::string> written(extensions.begin(), extensions.end());
  if (!extension.empty() && std::ranges::count(written, extension) == 0) {
    throw InputError(file.string(), ": ", flag, " does not write ", extension, " files, but only ",
                     join(written));
  }
  AtomicFile::check_writable(file);
  AtomicFile::remove_leftovers(file);
  return extension;
}

}  // namespace batteryrul
