#include "batteryrul/experiment/run_file.h"

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/experiment/document.h"
#include "pretrained_records.h"

namespace batteryrul::experiment {

bool is_built_in_run(const std::filesystem::path& folder) {
  return folder == kPretrainedRun && !is_run_folder(folder);
}

RunFile::RunFile(std::filesystem::path path) : path_(std::move(path)) {
  if (!is_built_in_run(path_.parent_path())) return;
  const auto found =
      std::ranges::find(shipped_files(), "models/" + path_.string(), &ShippedFile::path);
  if (found != shipped_files().end()) built_in_ = found->text;
  is_record_ = !built_in_ && path_.filename() != kCheckpointFile;
}

std::optional<std::string_view> RunFile::bytes() const {
  if (!is_record_) return built_in_;
  if (!record_) record_ = std::make_shared<const std::string>(pretrained_record(path_.filename()));
  return *record_;
}

bool RunFile::exists() const {
  return built_in_ || is_record_ || std::filesystem::exists(path_);
}

std::string RunFile::checksum() const {
  const auto held = bytes();
  return held ? sha256(*held) : sha256_of_file(path_);
}

Json RunFile::json(size_t max_bytes) const {
  if (is_record_) return parse_json(bytes().value_or(""), name());
  // The checks of parse_json() take as long as parsing does.
  return built_in_ ? Json::parse(*built_in_) : read_json(path_, max_bytes);
}

TensorFile RunFile::tensors() const {
  return built_in_ ? parse_tensor_file(*built_in_, name()) : read_tensor_file(path_);
}

std::unique_ptr<std::istream> RunFile::open() const {
  if (const auto held = bytes()) return std::make_unique<std::istringstream>(std::string(*held));
  auto file = std::make_unique<std::ifstream>(path_, std::ios::binary);
  if (!*file) throw InputError(name(), ": cannot be read");
  return file;
}

}  // namespace batteryrul::experiment
