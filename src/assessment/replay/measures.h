#pragma once

#include "finished_test.h"

namespace batteryrul::assessment {

/// Means, by who answered and by measure.
class Tally {
 public:
  using Key = std::pair<std::string, std::string>;

  /// A NaN does not count.
  void add(const std::string& who, const std::string& measure, double value);
  /// Each of its means counts as one value.
  void add_means(const Tally& other);
  /// NaN if nothing was added.
  double mean(const std::string& who, const std::string& measure) const;

 private:
  std::map<Key, std::pair<double, int64_t>> sums_;
};

/// Who answers: the model, and then the naive answers.
inline constexpr std::array kReplayed = {"model", "line", "median_life"};

/// The shares of the median life at which a test is seen.
inline constexpr std::array kMoments = {0.25, 0.5, 0.75, 1.0};
std::string at_moment(const std::string& measure, double moment);

/// Every measure of one test, as a share. Empty if no cell is spent.
Tally measure(const FinishedTest& test);

}  // namespace batteryrul::assessment
