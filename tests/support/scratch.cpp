#include "support/scratch.h"

#include <cstdlib>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"

namespace batteryrul::test {

Scratch::Scratch() {
  std::string pattern = std::filesystem::temp_directory_path() / "batteryrul-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  path_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view bytes) const {
  make_folder((path_ / name).parent_path());
  write_file(path_ / name, bytes);
  return path_ / name;
}

std::string Scratch::read(const std::string& name) const {
  return read_file(path_ / name, SIZE_MAX);
}

std::string input_error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  ADD_FAILURE() << "no InputError was thrown";
  return "";
}

std::string source_path(const std::string& relative) {
  return std::filesystem::path(BATTERYRUL_SOURCE_DIR) / relative;
}

std::optional<std::filesystem::path> real_data(const std::string& relative) {
  const char* folder = std::getenv("BATTERYRUL_DATA");
  if (folder == nullptr) return std::nullopt;
  const std::filesystem::path path = std::filesystem::path(folder) / relative;
  return std::filesystem::exists(path) ? std::optional(path) : std::nullopt;
}

}  // namespace batteryrul::test
