#pragma once

#include <span>

#include "cell_life.h"

namespace batteryrul::assessment {

/// For each cell, a number that its replicates share. Cells without conditions all share one.
std::vector<int> replicates_among(std::span<const CellLife> cells);

/// Many ways in which a test may end, each with a life for every cell. Figures of a group are the
/// classical ones of each scenario, pooled, so that they allow for the model's errors and for the
/// smallness of the sample. If all cells are spent, the scenarios are the same.
class Scenarios {
 public:
  /// Places among the cells, each of which has a life.
  using Group = std::span<const size_t>;

  /// The cells must outlive it.
  Scenarios(std::span<const CellLife> cells, double level);

  /// The age by which this share of such cells has died: the Kaplan–Meier estimate, with the
  /// interval of Greenwood's formula on the scale log(-log).
  Range age_at_share(Group group, double share) const;
  /// The share of these very cells that lasts so long.
  Range share_lasting(Group group, double age) const;

  /// The variance of log life, and its degrees of freedom.
  struct Spread {
    double variance;
    double degrees;
  };
  Spread spread_within(std::span<const Group> groups) const;
  /// Of the geometric means of life, with Welch's interval. A group of one takes the `usual`
  /// spread, and there is no interval if that is not known either.
  Range ratio(Group group, Group base, Spread usual) const;
  /// The same between cells that are alike in all else, by an analysis of variance with a term for
  /// each pair of a group and its base. So the other conditions do not blur the difference.
  Range ratio_within(
      std::span<const std::pair<std::vector<size_t>, std::vector<size_t>>> pairs) const;

 private:
  struct Moments {
    double mean;
    double variance;
  };

  std::vector<double> lives_in(size_t scenario, Group group) const;
  Moments moments_of_logs(size_t scenario, Group group) const;
  /// `gaps` has a difference of log life for each scenario, and `sampling` is its variance within
  /// one.
  Range ratio_of(const std::vector<double>& gaps, Spread sampling) const;

  std::span<const CellLife> cells_;
  double level_;
  /// For each cell, one for each scenario.
  std::vector<std::vector<double>> lives_;
};

}  // namespace batteryrul::assessment
