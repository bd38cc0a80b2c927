#pragma once

#include <filesystem>
#include <istream>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "batteryrul/core/json.h"
#include "batteryrul/core/tensor_file.h"

namespace batteryrul::experiment {

/// Stands for the run that is built into the program, unless a run folder has that very path.
inline constexpr const char* kPretrainedRun = "pretrained";

/// What the built-in run has in place of its manifest, when it is opened to predict.
inline constexpr const char* kBriefManifestFile = "brief_manifest.json";

bool is_built_in_run(const std::filesystem::path& folder);

/// One file of a run, on disk or built in. Reading one that is missing is an InputError.
class RunFile {
 public:
  explicit RunFile(std::filesystem::path path);

  std::string name() const { return path_.string(); }
  bool exists() const;
  std::string checksum() const;
  Json json(size_t max_bytes) const;
  TensorFile tensors() const;
  std::unique_ptr<std::istream> open() const;

 private:
  /// Nothing for a file on disk.
  std::optional<std::string_view> bytes() const;

  std::filesystem::path path_;
  /// Whether it is one of the built-in run's that are not compiled in, and those once read.
  bool is_record_ = false;
  mutable std::shared_ptr<const std::string> record_;
  std::optional<std::string_view> built_in_;
};

}  // namespace batteryrul::experiment
