#include "targets.h"

#include "batteryrul/data/read_options.h"
#include "data/labels/end_rule.h"

namespace batteryrul::life {
namespace {

std::optional<data::EndOfLife> fall_to(const Specimen& cell, double level, size_t from) {
  static const int64_t kRun = data::ReadOptions().eol_run;
  // Thinned rows stand for several cycles each, so all count as check-ups.
  return data::end_of_life(cell.ages, cell.levels, level, kRun, from, 0);
}

/// So that what is learned serves the thresholds that tests have.
double nearness(double drop, double room) {
  constexpr double kReach = 0.6;
  constexpr double kFloor = 0.02;
  const double beyond = std::max(std::log(drop / std::max(room, kLeastDrop)), 0.0) / kReach;
  return std::exp(-beyond * beyond) + kFloor;
}

/// Errors are judged in percent of life, so an outcome counts for less the longer it is. Without
/// this, the rare cell that lasts a hundred ages would draw every answer after it.
double shortness(double learned_time, double power) {
  constexpr double kLongestInAges = 300;
  return std::pow(2 / std::min(1 + in_ages(learned_time), kLongestInAges), power);
}

/// Between these ages, a record that stops above `level` would have come to it.
std::pair<double, double> bounds_beyond(const Curve& whole, double level) {
  const double left = std::max(whole.now() - level, 0.0);
  const double by_line = whole.age_at(whole.now() - left) - whole.age;
  // A knee may come at any time, and a fade may slow down as a root does.
  const double soonest = 0.8 * by_line / (1 + 2 * by_line / whole.age);
  const double latest =
      1.2 * by_line * (1 + left / (whole.ceiling.front() - whole.now() + kSmallFade));
  return {whole.age + soonest, whole.age + latest};
}

/// That weighting would take every young cell that has not faded yet for a short-lived one, and
/// give stored cells knees that they seldom have. So it is eased for both.
double share_of_shortness(const Curve& seen) {
  constexpr double kGrownAge = 250;
  constexpr double kTellingFade = 0.03;
  constexpr double kLeast = 0.2;
  constexpr double kOfStoredCells = 0.3;
  if (seen.unit_days > 0) return kOfStoredCells;
  return std::clamp(
      std::max(seen.age / kGrownAge, (seen.ceiling.front() - seen.now()) / kTellingFade), kLeast,
      1.0);
}

}  // namespace

std::optional<double> life_of(const Specimen& cell, double level) {
  const auto end = fall_to(cell, level, 0);
  return end ? std::optional(end->age) : std::nullopt;
}

void append_targets(const Specimen& cell, const Curve& seen, const Curve& whole, double threshold,
                    std::vector<float>& targets) {
  constexpr double kPowerOfBounds = 0.4;
  // Of the answer from the cell alone, and of that with the others.
  constexpr std::array kPowersOfCentres = {1.7, 1.45};
  // The search starts at the last row seen, as a life that ended earlier is not asked about.
  std::optional<data::EndOfLife> end = {
      {0, static_cast<size_t>(std::ranges::lower_bound(cell.ages, seen.age) - cell.ages.begin())}};
  std::vector<std::pair<double, double>> times;
  for (const double drop : kDropSizes) {
    const double level = seen.now() - drop;
    if (end) end = fall_to(cell, level * seen.start, end->row);
    const auto [soonest, latest] =
        end ? std::pair(end->age, end->age) : bounds_beyond(whole, level * seen.start);
    times.emplace_back(learned(soonest / seen.age - 1), learned(latest / seen.age - 1));
  }
  const double eased = share_of_shortness(seen);
  for (const double power : kPowersOfCentres) {
    for (int i = 0; i < kDrops; ++i) {
      const auto [least, most] = times[i];
      const double weight = nearness(kDropSizes[i], seen.now() - threshold / seen.start);
      for (const double value : {least, most, weight * shortness(least, eased * kPowerOfBounds),
                                 weight * shortness(least, eased * power)})
        targets.push_back(static_cast<float>(value));
    }
  }
}

}  // namespace batteryrul::life
