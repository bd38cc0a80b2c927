#include "distortion.h"

#include <map>

#include "batteryrul/core/statistics.h"
#include "chance.h"

namespace batteryrul::life {
namespace {

/// Keeps the rows that a check-up every `gap` cycles would have measured.
void keep_check_ups(Specimen& cell, double gap) {
  std::vector<double> ages;
  std::vector<double> levels;
  for (size_t row = 0; row < cell.ages.size(); ++row) {
    if (row > 0 && cell.ages[row] < ages.back() + gap) continue;
    ages.push_back(cell.ages[row]);
    levels.push_back(cell.levels[row]);
  }
  if (ages.size() <= kFewestRows) return;
  cell.spacing = ages.back();
  cell.ages = std::move(ages);
  cell.levels = std::move(levels);
}

}  // namespace

void distort(Batch& batch, double strength, Random& random) {
  std::vector<double> lengths;
  for (const Specimen& cell : batch) lengths.push_back(cell.ages.back());
  const double usual = median(lengths);
  // Some tests are meant to ruin their cells.
  const bool is_abuse = !batch.front().counts_days && chance(random, 0.04 * strength);
  const double length =
      is_abuse ? log_uniform(random, 20, 200) : usual * factor(random, 0.35 * strength);
  const double warp = factor(random, 0.12 * strength);
  const double depth = factor(random, 0.25 * strength);
  const double settling = chance(random, 0.5) ? random.normal(0, 0.008 * strength) : 0;
  const double settling_time = log_uniform(random, 0.01, 0.2);
  const double steady = chance(random, 0.5) ? random.uniform(0, 0.04 * strength) : 0;
  const double spread = chance(random, 0.3) ? random.uniform(0, 0.25 * strength) : 0;
  const double gap = chance(random, 0.15 * strength) ? length * log_uniform(random, 0.02, 0.12) : 0;
  // A bend at one depth of fade in all the cells, which only those that are ahead can show.
  const double bend_at = random.uniform(0.02, 0.16);
  const double bend_width = log_uniform(random, 0.004, 0.025);
  const double steepening = chance(random, 0.3 * strength) ? factor(random, 0.7) - 1 : 0;
  const auto bent = [&](double loss) {
    const auto ramp = [&](double x) { return (x + std::hypot(x, 2 * bend_width)) / 2; };
    return loss + steepening * (ramp(loss - bend_at) - ramp(-bend_at));
  };
  std::map<int, double> paces;
  for (Specimen& cell : batch) {
    if (cell.place.group < 0 || !paces.contains(cell.place.group))
      paces[cell.place.group] = factor(random, spread);
    const double own_length = length * paces[cell.place.group];
    cell.spacing *= own_length / usual;
    for (size_t row = 0; row < cell.ages.size(); ++row) {
      const double time = cell.ages[row] / usual;
      cell.ages[row] = own_length * std::pow(time, warp);
      cell.levels[row] = 1 - bent(depth * (1 - cell.levels[row])) - steady * time -
                         settling * (1 - std::exp(-time / settling_time));
    }
    if (gap > 0) keep_check_ups(cell, gap);
    if (is_abuse) keep_check_ups(cell, 1);
  }
}

void blemish(Batch& batch, Random& random) {
  constexpr double kMostCheckUps = 100;
  const double share = chance(random, 0.3) ? 0.3 : 0.02;
  for (Specimen& cell : batch) {
    // Where every cycle is measured, medians have removed the first two kinds.
    const bool has_check_ups = cell.spacing * kMostCheckUps > cell.ages.back();
    const size_t row = 1 + random.below(cell.levels.size() - 1);
    if (has_check_ups && chance(random, share)) cell.levels.front() += random.normal(0, 0.015);
    if (has_check_ups && chance(random, share)) cell.levels[row] += random.normal(-0.015, 0.025);
    if (chance(random, share)) {
      const double step = random.normal(-0.003, 0.012);
      for (size_t later = row; later < cell.levels.size(); ++later) cell.levels[later] += step;
    }
  }
}

}  // namespace batteryrul::life
