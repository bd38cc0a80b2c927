#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "batteryrul/core/options.h"
#include "batteryrul/io/table.h"

namespace batteryrul::data {

enum class DateOrder { kDetect, kDayFirst, kMonthFirst };
enum class CurrentSign { kDetect, kChargePositive, kDischargePositive, kUnsigned };
enum class CellsBy { kDetect, kFile, kFolder, kColumn };
enum class Treatment { kKeep, kDrop, kFill };

struct VoltageWindow {
  double low_v = 3.6;
  double high_v = 4.0;

  bool operator==(const VoltageWindow&) const = default;
};

/// How the change of Q(V) is measured. Q(V) is the charge that a discharge has given by voltage V.
struct CurveOptions {
  /// Files, folders or archives of Q(V) matrices.
  std::vector<std::string> matrices;
  /// Empty to take it from each cell's first cycles.
  std::optional<VoltageWindow> range;
  /// The cycle that later ones are compared with.
  int64_t reference_cycle = 10;
  /// At so many voltages the change itself becomes a column.
  int64_t points = 0;

  bool operator==(const CurveOptions&) const = default;
};

/// How files become cells: the config's "data" section, apart from its paths. See
/// docs/reference/data.md.
struct ReadOptions {
  static ReadOptions read(Options& options);

  std::optional<double> nominal_ah;
  std::optional<double> eol_fraction;
  std::optional<double> eol_ah;
  int64_t eol_run = 5;
  bool soh_over_first = false;

  VoltageWindow partial_charge;
  /// Whether a discharge needs a constant-current phase to count as a cycle.
  bool require_cc = true;

  /// From a meaning, such as "current", to the header of its column, or to its unit.
  std::map<std::string, std::string> columns;
  std::map<std::string, std::string> units;

  io::TextOptions text;
  /// The decimal mark; 0 detects it.
  char decimal = 0;
  DateOrder date_order = DateOrder::kDetect;
  CurrentSign current_sign = CurrentSign::kDetect;
  CellsBy cells_by = CellsBy::kDetect;
  bool skip_damaged = false;

  Treatment missing = Treatment::kKeep;
  Treatment partial_cycles = Treatment::kKeep;
  Treatment outliers = Treatment::kKeep;
  double outlier_tolerance = 0.1;

  /// Whether end of life is interpolated between check-ups. It is not if eol_run was given.
  bool interpolates_life = true;
  /// Whether a record of every cycle that stops at the threshold ends its life there.
  bool eol_at_stop = true;
  /// Whether the threshold alone ends life, whatever RUL or cycle life a file states.
  bool life_from_threshold = false;
  /// Whether a layout that only one public set has brings that set's rating and threshold.
  bool rating_from_layout = true;
  bool soh_over_peak = false;
  /// Whether cycles that measure capacity otherwise than the rest are set aside.
  bool finds_comparable = true;
  CurveOptions curves;
  /// If given, a life ends when resistance is so many times its first value, and SOH follows that.
  std::optional<double> eol_resistance;

  bool operator==(const ReadOptions&) const = default;
};

}  // namespace batteryrul::data
