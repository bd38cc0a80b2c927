#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "batteryrul/data/catalog.h"

namespace batteryrul::data {

struct FetchOptions {
  /// Stands for the scheme and host of every address, unless it is empty.
  std::string mirror;
  int retries = 3;
  int stall_seconds = 15;
};

struct Fetched {
  int64_t downloaded = 0;
  int64_t present = 0;
};

/// Downloads the files of `set` that `folder` lacks. A file gets its name only once it is checked.
Fetched fetch(const PublicSet& set, const std::filesystem::path& folder,
              const FetchOptions& options);

}  // namespace batteryrul::data
