#pragma once

#include <filesystem>
#include <optional>

#include "batteryrul/core/folder_lock.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/experiment/manifest.h"
#include "batteryrul/experiment/training.h"

namespace batteryrul::experiment {

/// Of a resolved config, without the data's paths, which may change when a run moves.
std::string config_checksum(const Json& resolved);

/// The config.json of a run, checked against its manifest.
Json read_stored_config(const std::filesystem::path& folder, const Manifest& manifest);

/// Makes a config mean what it meant when the run in `folder`, if any, began, so it can resume it.
void keep_former_defaults(const std::filesystem::path& folder, Json& given);

/// The folder that a training writes to. It is locked against other processes, and the manifest is
/// its first file, so whatever a kill leaves behind is known to be a run.
class RunFolder {
 public:
  /// Checks what is there, and writes nothing.
  RunFolder(std::filesystem::path path, Existing existing);

  /// The manifest of the run to resume, if there is one.
  const std::optional<Manifest>& resumed() const { return resumed_; }

  /// Gives up that run, so that it is replaced.
  void start_afresh() { resumed_.reset(); }

  /// Makes the folder ready for its other files. Only the first call does anything.
  void begin(const Manifest& manifest, const Json& config);

  std::filesystem::path operator/(const char* name) const { return path_ / name; }

 private:
  /// Whether the folder holds a run that may be resumed or replaced.
  bool check_contents() const;

  std::filesystem::path path_;
  Existing existing_;
  std::optional<Manifest> resumed_;
  std::optional<FolderLock> lock_;
  bool begun_ = false;
};

}  // namespace batteryrul::experiment
