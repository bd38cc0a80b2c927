#pragma once

#include <optional>

#include "batteryrul/experiment/run.h"

namespace batteryrul::html {

/// As many as there are colours that can be told apart.
inline constexpr size_t kMostRuns = 8;

struct PageRequest {
  std::vector<std::filesystem::path> runs;
  double level = eval::kDefaultLevel;
  /// If given, the page also lists each run's predictions for these. With no run, it shows only
  /// those of the pretrained model.
  std::optional<experiment::NewData> running_cells;
  train::Runtime runtime;
};

/// A report that needs no script, no network and no other file.
std::string page(const PageRequest& request);

}  // namespace batteryrul::html
