#pragma once

#include "assessment/running_test.h"

namespace batteryrul::assessment {

/// Whether a share of such cells is shown to last to the specification.
struct Demonstration {
  enum class Result : uint8_t { kShown, kNeedsAge, kNeedsCells, kUnlikely, kRefuted };

  Result result;
  /// With kNeedsCells, about how many it takes in all; 0 if more than any test has.
  int64_t cells_needed = 0;
};

/// The life of cells that are made and tested as those of one group. A figure that nothing bounds
/// from above has only its lower bound.
struct GroupLives {
  static GroupLives of(const RunningTest& test, size_t group);

  Range median;
  /// One for each of --b-life.
  std::vector<Range> b_lives;
  /// With --spec: the share of the group's own cells that will pass, and that of such cells.
  Range passing;
  Range reliability;
  /// With --reliability.
  std::optional<Demonstration> demonstration;
  /// The share alive at an age, by the estimate. Empty if there is none.
  std::function<double(double age)> survival;
};

}  // namespace batteryrul::assessment
