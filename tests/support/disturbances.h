#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "batteryrul/core/random.h"
#include "batteryrul/core/text.h"
#include "batteryrul/data/load.h"

/// What labs do to a record without ageing the cell, for the tests and the benchmark of labels.
namespace batteryrul::test {

struct Record {
  std::vector<double> ages;
  std::vector<double> capacities;

  std::string csv() const {
    std::string text = "cycle,capacity_ah\n";
    for (size_t row = 0; row < ages.size(); ++row)
      text.append(exact_text(ages[row])).append(",").append(exact_text(capacities[row])) += '\n';
    return text;
  }

  /// Scales each capacity by what `factor_at` gives for the cycles since the first row.
  template <typename Factor>
  void scale(Factor factor_at) {
    for (size_t row = 0; row < ages.size(); ++row)
      capacities[row] *= factor_at(ages[row] - ages[0]);
  }
};

/// 4 to 20% low, for 3 to 25% of the life, from anywhere between a tenth and nine tenths of it.
/// It is over ten cycles before the record is.
inline void add_spell(Record& record, double life, bool has_ramps, Random& random) {
  const double depth = random.uniform(0.04, 0.2);
  const double length = std::max(6.0, random.uniform(0.03, 0.25) * life);
  const double latest = record.ages.back() - record.ages.front() - length - 10;
  const double start = std::min(random.uniform(0.1, 0.9) * life, std::max(latest, 0.1 * life));
  const double ramp = has_ramps ? random.uniform(2, std::max(3.0, length / 3)) : 1e-9;
  record.scale([&](double age) {
    return 1 - depth * std::clamp(std::min(age - start, start + length - age) / ramp, 0.0, 1.0);
  });
}

/// 1 to 40 first cycles, but at most a quarter of the life, 4 to 20% high or, less often, low.
inline void add_opening(Record& record, double life, Random& random) {
  const double length = std::ceil(random.uniform(0, std::min(40.0, life / 4)));
  const double change = random.uniform(0.04, 0.2) * (random.below(4) == 0 ? -1 : 1);
  record.scale([&](double age) { return age < length ? 1 + change : 1; });
}

/// One to three cycles that are 4 to 20% high, every 25 to 100.
inline void add_slow_check_ups(Record& record, Random& random) {
  const double period = std::floor(random.uniform(25, 101));
  const double length = std::floor(random.uniform(1, 4));
  const double gain = random.uniform(0.04, 0.2);
  const double shift = random.below(2) == 0 ? 0 : length;
  record.scale([&](double age) { return std::fmod(age + shift, period) < length ? 1 + gain : 1; });
}

/// A row in every 50 to 250 holds two discharges, the first of them early on.
inline void add_doubled_rows(Record& record, Random& random) {
  const size_t period = 50 + random.below(201);
  for (size_t row = random.below(10); row < record.ages.size(); row += period)
    record.capacities[row] *= 2;
}

inline constexpr std::array kDisturbances = {"spell",          "ramped spell", "opening",
                                             "slow check-ups", "doubled rows", "combined"};

/// `kind` is a place in kDisturbances. The last takes two or more of the others.
inline Record disturbed(Record record, double life, size_t kind, Random& random) {
  std::vector<size_t> kinds = {kind};
  if (kind + 1 == kDisturbances.size()) {
    kinds = {random.below(2), 2, 3, 4};
    random.shuffle(kinds);
    kinds.resize(2 + random.below(3));
  }
  for (const size_t each : kinds) {
    if (each < 2) add_spell(record, life, each == 1, random);
    if (each == 2) add_opening(record, life, random);
    if (each == 3) add_slow_check_ups(record, random);
    if (each == 4) add_doubled_rows(record, random);
  }
  return record;
}

/// How the lives of disturbed records compare with the undisturbed ones.
struct LifeTally {
  /// Gives whether the life is within 8%.
  bool add(const data::Dataset& read, double life) {
    const bool is_near = std::abs(read.cells.at(0).end_of_life.value_or(0) / life - 1) <= 0.08;
    ++records;
    near += is_near ? 1 : 0;
    warned += read.warnings.empty() ? 0 : 1;
    silently_off += !is_near && read.warnings.empty() ? 1 : 0;
    return is_near;
  }

  double records = 0;
  double near = 0;
  double warned = 0;
  double silently_off = 0;
};

}  // namespace batteryrul::test
