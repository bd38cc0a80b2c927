#pragma once

#include <optional>

#include "batteryrul/data/load.h"

namespace batteryrul::experiment {

/// While it lives, this thread keeps the cells that it read last, for the next training that reads
/// the same files in the same way.
class KeptData {
 public:
  KeptData();
  KeptData(const KeptData&) = delete;
  KeptData& operator=(const KeptData&) = delete;
  ~KeptData();

  /// As data::load().
  static data::Dataset load(const std::vector<std::filesystem::path>& paths,
                            const data::ReadOptions& options);

 private:
  struct Reading {
    std::vector<std::filesystem::path> paths;
    data::ReadOptions options;
    /// Of the files as they were before they were read.
    std::string stamps;
    data::Dataset dataset;
  };

  std::optional<Reading> last_;
  KeptData* former_;
};

}  // namespace batteryrul::experiment
