#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace batteryrul::assessment {

/// The share that is alive just after a failure.
struct SurvivalStep {
  double age;
  double share;
};

/// Each life is an age, and whether it is censored there.
inline std::vector<SurvivalStep> kaplan_meier(std::vector<std::pair<double, bool>> lives) {
  std::ranges::sort(lives);
  std::vector<SurvivalStep> steps;
  double alive = 1;
  for (size_t i = 0; i < lives.size(); ++i) {
    if (!lives[i].second) steps.push_back({lives[i].first, alive *= 1 - 1.0 / (lives.size() - i)});
  }
  return steps;
}

}  // namespace batteryrul::assessment
