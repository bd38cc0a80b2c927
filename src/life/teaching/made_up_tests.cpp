#include "made_up_tests.h"

#include "chance.h"

namespace batteryrul::life {
namespace {

/// How one cell departs from its test's law: a standard normal for each of the law's numbers.
using Departure = std::array<double, 8>;

/// The loss of capacity against time, in units of a usual life.
struct Law {
  /// A film grows with a power of time.
  double film;
  double film_power;
  double steady;
  /// The loss that a knee adds by time 1. It begins at `onset`, rises with a power, and levels off
  /// towards `knee_limit`.
  double knee;
  double onset;
  double knee_power;
  double knee_limit;
  /// A gain or loss in the first cycles, which settles.
  double settling;
  double settling_time;

  static Law draw(bool is_stored, Random& random) {
    const double knee_share =
        chance(random, is_stored ? 0.08 : 0.55) ? random.uniform(0.1, 0.9) : 0;
    const double slow = 0.2 * (1 - knee_share);
    const double film_share = chance(random, is_stored ? 0.7 : 0.15) ? 1 : random.uniform();
    return {.film = slow * film_share,
            .film_power = is_stored ? 0.55 * factor(random, 0.2) : random.uniform(0.35, 0.9),
            .steady = slow * (1 - film_share),
            .knee = 0.2 * knee_share,
            .onset = random.uniform(0, 0.85),
            .knee_power = random.uniform(1.3, 3.5),
            .knee_limit = chance(random, 0.15) ? random.uniform(0.08, 0.4) : 3,
            .settling = chance(random, 0.5) ? random.normal(0.002, 0.012) : 0,
            .settling_time = log_uniform(random, 0.005, 0.2)};
  }

  Law departed(const Departure& by) const {
    Law law = *this;
    law.film *= std::exp(by[0] + by[1] / 2);
    law.film_power = std::min(film_power * std::exp(by[2] / 4), 1.1);
    law.steady *= std::exp(by[0] + by[3] / 2);
    law.knee *= std::exp(by[4]);
    law.onset = std::min(onset * std::exp(by[5] / 2), 0.92);
    law.knee_power *= std::exp(by[6] / 3);
    law.settling = settling * std::exp(by[7]) + 0.004 * by[1];
    return law;
  }

  double loss_at(double time) const {
    const double bend =
        time > onset ? knee * std::pow((time - onset) / (1 - onset), knee_power) : 0;
    return film * std::pow(time, film_power) + steady * time + bend / (1 + bend / knee_limit) +
           settling * (1 - std::exp(-time / settling_time));
  }
};

/// A smooth random function of a cell's conditions, with a spread of about 1.
class Response {
 public:
  Response(size_t conditions, Random& random) : phase_(random.uniform(0, 6.3)) {
    for (size_t i = 0; i < conditions; ++i) {
      const double weight = factor(random, 0.7) / std::sqrt(2.0 * conditions);
      slopes_.push_back(random.normal(0, weight));
      waves_.push_back(random.normal(0, 1.5 * weight));
    }
  }

  double at(const Place& place) const {
    double line = 0;
    double angle = phase_;
    for (size_t i = 0; i < slopes_.size(); ++i) {
      line += slopes_[i] * place.coordinates[i].value;
      angle += waves_[i] * place.coordinates[i].value;
    }
    return line + std::sin(angle);
  }

 private:
  std::vector<double> slopes_;
  std::vector<double> waves_;
  double phase_;
};

/// How a lab measures, and how long it keeps on.
struct Habits {
  double noise;
  double drift;
  /// Capacity comes back after a rest, and is soon lost again.
  double rests;
  double recovery;
  /// Between check-ups, in usual lives; 0 if every cycle is measured.
  double gap;

  static Habits draw(bool is_stored, Random& random) {
    return {.noise = log_uniform(random, 0.00005, 0.003),
            .drift = log_uniform(random, 0.0001, 0.004),
            .rests = !is_stored && chance(random, 0.25) ? log_uniform(random, 4, 25) : 0,
            .recovery = log_uniform(random, 0.003, 0.03),
            .gap = is_stored             ? log_uniform(random, 0.002, 0.04)
                   : chance(random, 0.5) ? log_uniform(random, 0.02, 0.15)
                                         : 0};
  }
};

void measure(Specimen& cell, const Law& law, double life, double pace, const Habits& habits,
             Random& random) {
  constexpr double kLowestLevel = 0.55;
  constexpr double kLongestTime = 8;
  constexpr double kWidestStep = 0.04;
  const double least_step = std::max(habits.gap, 1 / life);
  cell.spacing = least_step * life;
  double wander = 0;
  double recovered = 0;
  for (double time = 0; time * pace < kLongestTime || cell.ages.size() <= kFewestRows;) {
    const double level = 1 - law.loss_at(time * pace) + wander + recovered;
    cell.ages.push_back(time * life);
    cell.levels.push_back(std::max(level + random.normal(0, habits.noise), 0.05));
    if (level < kLowestLevel) break;
    const double step =
        std::max(least_step, kWidestStep * std::min(time, std::sqrt(time / pace) / 2));
    const double kept = std::exp(-step / 0.1);
    wander = kept * wander + random.normal(0, habits.drift * std::sqrt(1 - kept * kept));
    if (habits.rests > 0) {
      recovered *= std::exp(-step / 0.02);
      if (chance(random, habits.rests * step)) recovered += habits.recovery * random.uniform();
    }
    time += step;
  }
}

}  // namespace

Batch made_up_test(size_t cells, Random& random) {
  const bool is_stored = chance(random, 0.15);
  const Law law = Law::draw(is_stored, random);
  const Habits habits = Habits::draw(is_stored, random);
  const double life = is_stored              ? 4000 * factor(random, 0.9)
                      : chance(random, 0.12) ? log_uniform(random, 15, 300)
                                             : 1000 * factor(random, 0.8);
  const size_t conditions = 1 + random.below(5);
  const size_t replicates = chance(random, 0.15) ? cells : 1 + random.below(5);
  const double pace_of_groups = log_uniform(random, 0.1, 1);
  const double pace_of_cells = log_uniform(random, 0.02, 0.25);
  const double law_of_groups = log_uniform(random, 0.05, 0.6);
  const double law_of_cells = log_uniform(random, 0.02, 0.2);
  // The harsher conditions may also be those that bring a knee.
  const double harsh_knees = random.normal(0.2, 0.6);
  const Response pace_response(conditions, random);
  std::vector<Response> responses;
  for (size_t i = 0; i < Departure().size(); ++i) responses.emplace_back(conditions, random);

  Batch batch(cells);
  Place place;
  Departure of_group{};
  double group_pace = 0;
  for (size_t i = 0; i < cells; ++i) {
    if (i % replicates == 0) {
      place = {static_cast<int>(i)};
      for (size_t j = 0; j < conditions; ++j)
        place.coordinates.push_back({static_cast<float>(random.normal())});
      group_pace = pace_of_groups * (pace_response.at(place) + random.normal(0, 0.2));
      for (size_t j = 0; j < of_group.size(); ++j)
        of_group[j] = law_of_groups * (responses[j].at(place) + random.normal(0, 0.3));
      of_group[4] += harsh_knees * group_pace;
    }
    Departure own = of_group;
    for (double& each : own) each += random.normal(0, law_of_cells);
    batch[i].place = place;
    batch[i].counts_days = is_stored;
    measure(batch[i], law.departed(own), life, std::exp(group_pace) * factor(random, pace_of_cells),
            habits, random);
  }
  return batch;
}

}  // namespace batteryrul::life
