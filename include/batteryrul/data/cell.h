#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace batteryrul::data {

/// The order of columns: cycle, capacity_ah, soh, rul, temperature_mean_c, then all others alike.
bool column_precedes(std::string_view a, std::string_view b);

/// One value per cycle. NaN is a missing value.
struct Column {
  std::string name;
  std::vector<double> values;
};

/// Something that was left out, filled in or assumed.
struct Note {
  /// The same words wherever it happens, so that notes can be added up.
  std::string what;
  /// How many cycles, rows or values it concerns; 0 when it is not a matter of counting.
  int64_t count = 0;
};

inline constexpr const char* kCensoredNote =
    "censored: the record stops before the end of life, so it has no RUL";

/// A check-up at or below the threshold. Life has ended, unless the next one is above it again.
struct LowCheckUp {
  double cycle;
  /// Where the record crossed the threshold on its way here.
  double crossing;
  /// Whether the row before it was low too, which settles the matter.
  bool confirms;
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
  /// The SOH at which life ends, in a cell that has SOH but no capacity.
  std::optional<double> threshold_soh;
  std::vector<Note> notes;
  /// Up to the first that confirms the end of life.
  std::vector<LowCheckUp> low_check_ups;
  /// In a folder of labs: its set of like cells, and who measured that.
  std::string set;
  std::string lab;

  const std::vector<double>& cycles() const { return columns.front().values; }
  size_t size() const { return columns.empty() ? 0 : cycles().size(); }

  const std::vector<double>* find(std::string_view column) const {
    for (const Column& candidate : columns) {
      if (candidate.name == column) return &candidate.values;
    }
    return nullptr;
  }
  std::vector<double>* find(std::string_view column) {
    return const_cast<std::vector<double>*>(std::as_const(*this).find(column));
  }
};

}  // namespace batteryrul::data
