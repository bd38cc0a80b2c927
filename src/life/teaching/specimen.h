#pragma once

#include <vector>

#include "life/answering/tokens.h"

namespace batteryrul::life {

/// A cell's whole record, thinned so that it is quick to reshape and to learn from.
struct Specimen {
  /// From 0, in cycles or in days.
  std::vector<double> ages;
  /// Over its health when new.
  std::vector<double> levels;
  /// The usual gap between the rows that it was thinned from.
  double spacing = 1;
  bool counts_days = false;
  /// The level at which its own life ends.
  double threshold = 0.8;
  Place place;

  static Specimen of(std::span<const double> ages, std::span<const double> health, double unit_days,
                     double threshold);

  Record record() const { return {ages, levels, counts_days ? 1.0 : 0.0, {spacing}}; }
};

/// Cells of one kind, tested in one lab.
using Batch = std::vector<Specimen>;

}  // namespace batteryrul::life
