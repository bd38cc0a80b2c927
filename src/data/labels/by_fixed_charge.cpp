#include "by_fixed_charge.h"

#include <algorithm>

#include "batteryrul/core/statistics.h"
#include "trend.h"
#include "verdicts.h"

namespace batteryrul::data {

std::vector<Standing> judge_by_fixed_charge(std::span<const double> capacities) {
  constexpr double kFarAbove = 1.2;
  constexpr double kLeastFade = 0.02;
  constexpr size_t kFewestCheckUps = 3;
  Verdicts verdicts(capacities.size());
  std::vector<double> check_ups;
  for (size_t now = 2 * kLevelRows; now < capacities.size(); ++now) {
    if (capacities[now] < kFarAbove * capacities[now - 1]) continue;
    const auto [lowest, usual] = std::ranges::minmax(capacities.first(now).last(kLevelRows));
    check_ups.push_back(capacities[now]);
    if (check_ups.size() < kFewestCheckUps) continue;
    const auto last = std::span(check_ups).last(kFewestCheckUps);
    const double fade = 1 - last.back() / check_ups.front();
    const double first_usual =
        median({capacities.begin(), capacities.begin() + 2 * kLevelRows + 1});
    const double drift = (std::max(usual, first_usual) - std::min(lowest, first_usual)) / usual;
    // Rows that hold two discharges fade with the others, and spikes follow no course.
    if (fade < std::max(kLeastFade, 5 * drift) || last[1] > last[0] || last[2] > last[1] ||
        last[2] < last[0] / kFarAbove || std::abs(last[2] / usual - 2) < 0.05)
      continue;
    for (size_t row = 0; row < capacities.size(); ++row) {
      if (capacities[row] < (1 + kStepShare) * usual)
        verdicts.give(row, Standing::kPartialDepth, std::max(row, now));
    }
    break;
  }
  return std::move(verdicts).finish();
}

}  // namespace batteryrul::data
