#pragma once

#include <cmath>
#include <filesystem>

#include "batteryrul/tables/table.h"

namespace batteryrul::cli {

/// How far one finished run lies from another of the same config. What is infinite cannot be
/// compared, and NaN was not.
struct RunDifferences {
  /// The largest difference in any epoch's loss, over that loss.
  double losses = NAN;
  /// The root mean square of the differences, over the predictions' standard deviation.
  double predictions = NAN;

  static RunDifferences between(const std::filesystem::path& run,
                                const std::filesystem::path& reference);
  /// Of a table of `predict` from what the run predicted for the same cycles when it was trained.
  static RunDifferences of_predictions(const tables::Table& table,
                                       const std::filesystem::path& run);

  bool are_within(double tolerance) const {
    return !(losses > tolerance) && predictions <= tolerance;
  }
};

}  // namespace batteryrul::cli
