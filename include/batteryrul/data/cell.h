#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace batteryrul::data {

/// One value per cycle. NaN is a missing value.
struct Column {
  std::string name;
  std::vector<double> values;
};

/// A cell's table of cycles, whatever layout it came from.
struct Cell {
  std::string name;
  /// Equally long. The first is "cycle", which rises and has no missing value.
  std::vector<Column> columns;
  /// The cycle at which life ends. Empty when the cell is censored or has no capacity.
  std::optional<double> end_of_life;
  /// The capacity that SOH is relative to, and the one at which life ends.
  std::optional<double> reference_ah;
  std::optional<double> threshold_ah;

  const std::vector<double>& cycles() const { return columns.front().values; }
  size_t size() const { return columns.empty() ? 0 : cycles().size(); }

  const std::vector<double>* find(std::string_view column) const {
    for (const Column& candidate : columns) {
      if (candidate.name == column) return &candidate.values;
    }
    return nullptr;
  }
};

}  // namespace batteryrul::data
