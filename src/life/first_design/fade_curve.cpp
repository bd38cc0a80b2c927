#include "batteryrul/samples/fade_curve.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "batteryrul/data/check_ups.h"

namespace batteryrul::samples {
namespace {

using fade_curve::kFewestParts, fade_curve::kFewestRowsOfAMedian, fade_curve::kMostRowsOfAPoint,
    fade_curve::kPartsSoFar, fade_curve::kRiseAfterAPartialCycle, fade_curve::kShortestPart;

/// Adds a point for rows [first, end): their median, so that one wild cycle leaves no mark.
void add_points(FadeCurve& curve, std::span<const double> cycles, std::span<const double> health,
                size_t first, size_t end) {
  const auto add = [&](double cycle, double value) {
    if (!curve.ages.empty() && cycle - cycles.front() <= curve.age()) return;
    curve.ages.push_back(cycle - cycles.front());
    curve.levels.push_back(value / curve.first);
  };
  if (end - first < kFewestRowsOfAMedian) {
    for (size_t row = first; row < end; ++row) add(cycles[row], health[row]);
    return;
  }
  const size_t count = std::min(end - first, kMostRowsOfAPoint);
  const auto row_of = [&](size_t i) { return first + i * (end - first - 1) / (count - 1); };
  std::array<double, kMostRowsOfAPoint> values{};
  for (size_t i = 0; i < count; ++i) values[i] = health[row_of(i)];
  std::ranges::sort(std::span(values).first(count));
  add((cycles[row_of((count - 1) / 2)] + cycles[row_of(count / 2)]) / 2,
      (values[(count - 1) / 2] + values[count / 2]) / 2);
}

FadeCurve in_parts(std::span<const double> cycles, std::span<const double> health, double parts) {
  const size_t start = health[1] > kRiseAfterAPartialCycle * health[0] ? 1 : 0;
  FadeCurve curve{{0}, {1}, health[start] > 0 ? health[start] : 1};
  const double age = cycles.back() - cycles.front();
  parts = std::clamp(std::floor(age / kShortestPart), kFewestParts, parts);
  size_t first = start + 1;
  for (int part = 1; part <= parts; ++part) {
    const size_t end = part == parts
                           ? cycles.size()
                           : std::ranges::upper_bound(cycles, cycles.front() + age * part / parts) -
                                 cycles.begin();
    if (end > first) add_points(curve, cycles, health, first, end);
    first = std::max(first, end);
  }
  // The last median lies half a part back.
  if (curve.age() < age) {
    const double back = curve.age() * (1 - 2 / parts);
    const double slope = (curve.levels.back() - curve.at(back)) / (curve.age() - back);
    curve.levels.push_back(curve.levels.back() + slope * (age - curve.age()));
    curve.ages.push_back(age);
  }
  return curve;
}

}  // namespace

FadeCurve FadeCurve::so_far(std::span<const double> cycles, std::span<const double> health) {
  return in_parts(cycles, health, kPartsSoFar);
}

FadeCurve FadeCurve::whole(std::span<const double> cycles, std::span<const double> health) {
  // One low check-up does not end a life unless the next bears it out.
  std::vector<double> firm(health.begin(), health.end());
  for (size_t row = 1; row + 1 < firm.size(); ++row) {
    if (data::is_check_up(cycles, row))
      firm[row] = std::max(health[row], std::min(health[row - 1], health[row + 1]));
  }
  return in_parts(cycles, firm, 128);
}

double FadeCurve::at(double age) const {
  const size_t after = std::ranges::upper_bound(ages, age) - ages.begin();
  if (after == 0 || after == ages.size()) return after == 0 ? levels.front() : levels.back();
  const double share = (age - ages[after - 1]) / (ages[after] - ages[after - 1]);
  return levels[after - 1] + share * (levels[after] - levels[after - 1]);
}

std::optional<double> FadeCurve::reaches(double level) const {
  // Tests are often stopped at the threshold, and cells differ a little in where theirs lies.
  constexpr double kJustShort = 0.03;
  constexpr double kLatestShare = 0.05;
  if (levels.front() <= level) return 0;
  for (size_t i = 1; i < levels.size(); ++i) {
    if (levels[i] > level) continue;
    return std::lerp(ages[i - 1], ages[i], (levels[i - 1] - level) / (levels[i - 1] - levels[i]));
  }
  const double left = levels.back() - level;
  const double fall = at(age() * (1 - kLatestShare)) - levels.back();
  if (left > kJustShort || left > 2 * fall) return std::nullopt;
  return age() * (1 + kLatestShare * left / fall);
}

}  // namespace batteryrul::samples
