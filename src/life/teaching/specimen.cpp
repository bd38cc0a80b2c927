#include "specimen.h"

namespace batteryrul::life {

Specimen Specimen::of(std::span<const double> ages, std::span<const double> health,
                      double unit_days, double threshold) {
  constexpr double kMostRows = 200;
  const Record record(ages, health, unit_days);
  const Curve whole = record.whole();
  const double start = whole.start;
  const double length = whole.age * whole.scale();
  Specimen made{.counts_days = unit_days > 0, .threshold = threshold / start};
  // Check-ups may lie unevenly, and are all kept.
  made.spacing = ages.size() > kMostRows / 4 ? length / (ages.size() - 1) : length;
  // Closer at the beginning, for questions about cells that have only just begun.
  double next = 0;
  for (size_t row = 0; row < ages.size(); ++row) {
    const double age = (ages[row] - ages.front()) * whole.scale();
    if (age < next && row + 1 < ages.size()) continue;
    made.ages.push_back(age);
    made.levels.push_back(record.tamed()[row] / start);
    next = length * std::pow(std::sqrt(age / length) + 1 / kMostRows, 2);
  }
  return made;
}

}  // namespace batteryrul::life
