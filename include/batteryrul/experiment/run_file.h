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
  std::filesystem::path path_;
  std::optional<std::string_view> built_in_;
};

}  // namespace batteryrul::experiment
