#pragma once

#include <cmath>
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
  /// Whether a label may be wrong for it.
  bool is_warning = false;
};

/// Whether a cycle measures capacity as the cell's others do, and if not, why.
enum class Standing : uint8_t {
  kComparable,
  /// Comparable, but only later cycles showed which of those before it are, so no prediction is
  /// made at it.
  kInHindsight,
  kOpening,
  kDip,
  kPeak,
  kPartialDepth,
  kOtherConditions,
  kUnfinished,
  /// At a new level, but too few to tell whether the cell is.
  kUnconfirmed,
  kByHand,
};

/// As a prepared table spells it: "yes", or "no" and the reason.
std::string_view text_of(Standing standing);

/// Whether a column tells how Q(V) has changed since an early cycle, before which it is empty.
inline bool is_curve_change(std::string_view column) {
  return column.starts_with("qv_");
}

inline constexpr const char* kCensoredNote =
    "censored: the record stops before the end of life, so it has no RUL";

inline constexpr const char* kAgeUnitNote = "ages and lives are not in cycles, but in ";

/// A check-up at or below the threshold, or the row that completes a run of low cycles. Life has
/// ended, unless a later row is above it again.
struct LowCheckUp {
  double cycle;
  /// Where the record crossed the threshold on its way here.
  double crossing;
  /// Whether the row before it was low too, which settles the matter.
  bool confirms;
};

/// One fact of how a cell was made or tested, such as its supplier or its temperature.
struct Condition {
  std::string name;
  /// Never empty: a condition that is not known is left out.
  std::string text;
  /// What the text spells, or NaN for a label.
  double number;

  bool operator==(const Condition& other) const { return name == other.name && text == other.text; }
};

using Conditions = std::vector<Condition>;

/// The condition that replicates share.
inline constexpr const char* kGroup = "group";

/// Whether a condition of this name is a label, even where it is a number.
inline bool is_label(std::string_view name) {
  return name == kGroup || name == "batch" || name == "lot" || name == "channel" ||
         name == "chamber" || name.ends_with("_id");
}

/// How a cell's test has ended, where its comparable rows do not show that.
struct Ending {
  enum class Kind : uint8_t {
    kUnknown,
    kRunning,
    kFailed,
    /// Taken off test alive, which censors its life.
    kStopped,
    /// Its newest row fell suddenly, and may be a failure or a bad measurement.
    kUnconfirmed,
  };

  Kind kind = Kind::kUnknown;
  /// At which it failed or was stopped, or would end if the fall were real. NaN if not known.
  double age = NAN;
  /// How that is known, as a clause for the cell's note.
  std::string reason;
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
  /// In the order of their cycles.
  std::vector<LowCheckUp> low_check_ups;
  /// In a folder of labs: its set of like cells, and who measured that.
  std::string set;
  std::string lab;
  /// One for each row, or none if all are comparable.
  std::vector<Standing> standings;
  /// What the column "cycle" counts, if not cycles: "EFC", "weeks" and the like.
  std::string age_unit;
  /// Another cell that has the same record, or one that begins with it.
  std::string copy_of;
  /// The voltages of the first and the last column of the change of Q(V).
  std::pair<double, double> qv_range_v;
  /// Labels that its table gives on every row, and whatever a table of conditions adds.
  Conditions conditions;
  Ending ending;

  Standing standing(size_t row) const {
    return standings.empty() ? Standing::kComparable : standings[row];
  }
  /// The SOH at which its life ends, or NaN.
  double threshold() const {
    return threshold_ah && reference_ah ? *threshold_ah / *reference_ah
                                        : threshold_soh.value_or(NAN);
  }
  bool is_set_aside(size_t row) const { return standing(row) > Standing::kInHindsight; }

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
