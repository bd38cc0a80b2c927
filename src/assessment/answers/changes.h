#pragma once

#include "assessment/running_test.h"

namespace batteryrul::assessment {

/// How a test differs from an earlier output of assess.
struct Changes {
  struct OfCell {
    double end_before = NAN;
    std::string verdict_before;
    /// Empty if nothing changed that matters.
    std::string what;
  };

  /// `bytes` take the place of the file if they are given. An InputError if it is no such output,
  /// or one of another test or threshold.
  static Changes since(const RunningTest& test, const std::filesystem::path& file,
                       std::string_view bytes);

  /// One for each of the test's cells.
  std::vector<OfCell> cells;
  std::vector<std::string> summary;
};

/// What its life ends at, as the column `threshold` gives it: an SOH, or a rise of resistance.
double threshold_of(const RunningTest& test, const CellLife& cell);

}  // namespace batteryrul::assessment
