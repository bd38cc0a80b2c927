#pragma once

#include "assessment/running_test.h"

namespace batteryrul::assessment {

/// How the groups of a test differ from its control, with the other conditions held equal.
struct GroupComparison {
  /// A condition at one level of which a group outlasts the control, and at another ends before it.
  struct Crossover {
    std::array<data::Condition, 2> levels;
    std::array<Range, 2> ratios;
  };

  struct OfGroup {
    /// Of life, over the control's. An end of its interval is NaN where nothing bounds it.
    Range ratio;
    /// The chance that it lasts longest.
    double p_best = NAN;
    /// Whether no other group is shown to outlast it.
    bool is_leader = false;
    /// What the difference cannot be told from. Then it has no ratio.
    std::vector<std::string> confounders;
    /// Lots and the like that it does not share with the control.
    std::vector<std::string> unshared_blocks;
    /// Its measured SOH at `common_age`, less the control's.
    Range soh_difference;
    std::optional<Crossover> crossover;
  };

  /// The test has several groups.
  static GroupComparison of(const RunningTest& test);

  std::vector<OfGroup> groups;
  std::vector<std::string> adjusted_for;
  /// An age that most records have reached. NaN if every life is known.
  double common_age = NAN;
};

/// The mean SOH of each group at the age of --at-age.
std::vector<Range> group_sohs_at_age(const RunningTest& test);

}  // namespace batteryrul::assessment
