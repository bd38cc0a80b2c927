#pragma once

#include <filesystem>
#include <fstream>

#include "batteryrul/train/estimator.h"

namespace batteryrul::experiment {

inline constexpr const char* kEventsFolder = "tensorboard";

/// One member's epochs, as TensorBoard reads them.
class EventFile {
 public:
  /// The file appears with the first new epoch. It starts with those of `before`, and replaces the
  /// member's earlier file, which may go on past the checkpoint.
  EventFile(const std::filesystem::path& folder, size_t member, size_t members,
            train::History before);

  void add(const train::Epoch& epoch);

 private:
  void write(const train::Epoch& epoch);

  std::filesystem::path folder_;
  train::History before_;
  std::ofstream file_;
};

/// Those that we wrote, in the folder and below it.
void remove_event_files(const std::filesystem::path& folder);

}  // namespace batteryrul::experiment
