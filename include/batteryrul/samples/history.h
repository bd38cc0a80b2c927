#pragma once

#include <span>
#include <string>
#include <vector>

#include "batteryrul/samples/task.h"

/// Inputs that sum up how a cell has faded so far. Each is measured against the cell's own room
/// above its threshold and its own age, so cells of any size and length of life look alike. A row
/// depends on no later one.
namespace batteryrul::samples {

inline constexpr size_t kMostHistorySpans = 32;

struct HistoryFeature {
  std::string name;
  /// In the symbols that history_symbols() explains.
  std::string formula;
};

/// None if the history is not enabled.
std::vector<HistoryFeature> history_features(const History& history);
std::string history_symbols(const History& history);

/// A column for each of history_features(). `values` has no missing one.
std::vector<data::Column> history_columns(const History& history, std::span<const double> cycles,
                                          std::span<const double> values, double threshold);

}  // namespace batteryrul::samples
