#include "made_up_sets.h"

#include <algorithm>
#include <cmath>

#include "batteryrul/core/statistics.h"

namespace batteryrul::samples {
namespace {

double log_uniform(Random& random, double low, double high) {
  return std::exp(random.uniform(std::log(low), std::log(high)));
}

double factor(Random& random, double spread) {
  return std::exp(random.normal(0, spread));
}

bool chance(Random& random, double share) {
  return random.uniform() < share;
}

/// The loss of capacity against time, in units of a usual life.
struct FadeLaw {
  /// A film grows with a power of time.
  double film;
  double film_power;
  double steady;
  /// The loss that a knee adds by time 1. It begins at `onset`, and rises with a power.
  double knee;
  double onset;
  double knee_power;
  /// A gain or loss in the first cycles, which settles.
  double settling;
  double settling_time;

  static FadeLaw draw(Random& random) {
    const double knee_share = chance(random, 0.7) ? random.uniform(0.1, 0.9) : 0;
    const double slow = 0.2 * (1 - knee_share);
    const double film_share = random.uniform();
    return {.film = slow * film_share,
            .film_power = random.uniform(0.35, 0.9),
            .steady = slow * (1 - film_share),
            .knee = 0.2 * knee_share,
            .onset = random.uniform(0, 0.85),
            .knee_power = random.uniform(1.3, 3.5),
            .settling = chance(random, 0.5) ? random.normal(0, 0.015) : 0,
            .settling_time = log_uniform(random, 0.01, 0.2)};
  }

  FadeLaw varied(double spread, Random& random) const {
    const double slow = factor(random, spread);
    return {film * slow * factor(random, spread / 2),
            film_power * factor(random, spread / 4),
            steady * slow * factor(random, spread / 2),
            knee * factor(random, spread),
            std::min(onset * factor(random, spread / 2), 0.92),
            knee_power * factor(random, spread / 3),
            settling * factor(random, spread) + random.normal(0, 0.005 * spread),
            settling_time};
  }

  double loss_at(double time) const {
    return film * std::pow(time, film_power) + steady * time +
           knee * std::pow(std::max(0.0, (time - onset) / (1 - onset)), knee_power) +
           settling * (1 - std::exp(-time / settling_time));
  }
};

/// Keeps the rows that a check-up every `gap` cycles would have measured.
void keep_check_ups(FadeRecord& record, double gap) {
  FadeRecord kept{.threshold = record.threshold};
  for (size_t row = 0; row < record.cycles.size(); ++row) {
    if (row > 0 && record.cycles[row] < kept.cycles.back() + gap) continue;
    kept.cycles.push_back(record.cycles[row]);
    kept.health.push_back(record.health[row]);
  }
  if (kept.cycles.size() > kFewestRowsForLife) record = std::move(kept);
}

}  // namespace

FadeSet simulated_set(size_t cells, Random& random) {
  constexpr double kLowestHealth = 0.58;
  constexpr double kLongestTime = 4;
  const FadeLaw law = FadeLaw::draw(random);
  const double life = 800 * factor(random, 0.9);
  const double life_spread = log_uniform(random, 0.03, 0.6);
  const double law_spread = log_uniform(random, 0.03, 0.5);
  const double noise = log_uniform(random, 0.0001, 0.004);
  const double drift = log_uniform(random, 0.0002, 0.004);
  const double step =
      std::max(chance(random, 0.4) ? log_uniform(random, 0.03, 0.15) : 0.008, 1 / life);
  // Capacity comes back after a rest, and is soon lost again.
  const double rests = chance(random, 0.3) ? log_uniform(random, 4, 25) : 0;
  const double recovery = log_uniform(random, 0.003, 0.03);

  FadeSet set(cells);
  for (FadeRecord& record : set) {
    const FadeLaw own = law.varied(law_spread, random);
    const double pace = factor(random, life_spread);
    double wander = 0;
    double recovered = 0;
    for (int row = 0; row * step * pace < kLongestTime; ++row) {
      const double kept = std::exp(-step / 0.1);
      wander = kept * wander + random.normal(0, drift * std::sqrt(1 - kept * kept));
      recovered *= std::exp(-step / 0.02);
      if (row > 0 && chance(random, rests * step)) recovered += recovery * random.uniform();
      record.cycles.push_back(row * step * life);
      record.health.push_back(1 - own.loss_at(row * step * pace) + wander + recovered +
                              random.normal(0, noise));
      if (record.health.back() < kLowestHealth) break;
    }
  }
  return set;
}

void distort(FadeSet& set, double strength, Random& random) {
  std::vector<double> lengths;
  for (const FadeRecord& record : set) lengths.push_back(record.cycles.back() - record.cycles[0]);
  const double usual = median(lengths);
  const double length = usual * factor(random, 0.6 * strength);
  const double warp = factor(random, 0.15 * strength);
  const double depth = factor(random, 0.3 * strength);
  const double settling = chance(random, 0.5) ? random.normal(0, 0.01 * strength) : 0;
  const double settling_time = log_uniform(random, 0.01, 0.2);
  const double steady = chance(random, 0.5) ? random.uniform(0, 0.05 * strength) : 0;
  const double life_spread = chance(random, 0.3) ? random.uniform(0, 0.3 * strength) : 0;
  const double gap = chance(random, 0.3 * strength) ? length * log_uniform(random, 0.02, 0.12) : 0;
  for (FadeRecord& record : set) {
    const double own_length = length * factor(random, life_spread);
    const double start = record.cycles.front();
    const double first = record.health.front();
    for (size_t row = 0; row < record.cycles.size(); ++row) {
      const double time = (record.cycles[row] - start) / usual;
      record.cycles[row] = own_length * std::pow(time, warp);
      record.health[row] =
          first + depth * (record.health[row] - first) -
          first * (steady * time + settling * (1 - std::exp(-time / settling_time)));
    }
    if (gap > 0) keep_check_ups(record, gap);
  }
}

}  // namespace batteryrul::samples
