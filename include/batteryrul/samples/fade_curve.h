#pragma once

#include <optional>
#include <span>
#include <vector>

namespace batteryrul::samples {

/// A record is cut into equal parts of its age, and each part gives a point.
namespace fade_curve {
inline constexpr int kPartsSoFar = 32;
inline constexpr double kFewestParts = 4;
inline constexpr double kShortestPart = 5;
inline constexpr size_t kMostRowsOfAPoint = 9;
inline constexpr size_t kFewestRowsOfAMedian = 3;
/// A first discharge from a half-charged cell is no measure of it.
inline constexpr double kRiseAfterAPartialCycle = 1.1;
}  // namespace fade_curve

/// A cell's health against its age, as straight lines between a few points. It looks the same
/// whether the cell was measured on every cycle or at a few check-ups, and whatever its size.
struct FadeCurve {
  /// Cycles since the first row, rising.
  std::vector<double> ages;
  /// Health over `first`.
  std::vector<double> levels;
  /// The health of the cell when new, in the unit of its record.
  double first = 1;

  /// For a running cell, from three or more rows. It ends at the age of the last.
  static FadeCurve so_far(std::span<const double> cycles, std::span<const double> health);
  /// For a spent cell. It is finer, as young cells are compared with its beginning.
  static FadeCurve whole(std::span<const double> cycles, std::span<const double> health);

  double age() const { return ages.back(); }
  double at(double age) const;

  /// The age at which it first falls to `level`. A curve that stops just short is carried on.
  std::optional<double> reaches(double level) const;
};

}  // namespace batteryrul::samples
