#pragma once

#include "batteryrul/experiment/manifest.h"
#include "batteryrul/experiment/training.h"

namespace batteryrul::experiment {

/// Everything that is settled before training: the data read, cleaned, split and scaled.
struct Plan {
  Config config;
  std::vector<samples::Series> series;
  std::vector<samples::Partition> partitions;
  /// With a fold for each partition.
  Manifest manifest;

  static Plan make(const ConfigSource& source, const std::filesystem::path& data_folder);

  const samples::Windows& windows(size_t fold, eval::Split split) const;
};

inline constexpr std::array kSplits = {eval::Split::kTrain, eval::Split::kValidation,
                                       eval::Split::kTest};

}  // namespace batteryrul::experiment
