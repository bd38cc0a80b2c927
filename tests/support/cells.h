#pragma once

#include <string>
#include <vector>

#include "batteryrul/core/random.h"
#include "batteryrul/core/text.h"
#include "batteryrul/samples/series.h"

namespace batteryrul::test {

/// A series whose target and whose one feature, "x", are `values`, on cycles from 1.
inline samples::Series series_of(const std::vector<double>& values, const std::string& name = "a") {
  samples::Series series{.name = name, .target = values, .features = {{"x", values}}};
  for (size_t i = 0; i < values.size(); ++i) series.cycles.push_back(i + 1.0);
  return series;
}

/// Random series named c0, c1 and so on, of `shortest` to twice as many rows.
inline std::vector<samples::Series> random_fleet(Random& random, size_t cells, size_t shortest) {
  std::vector<samples::Series> fleet;
  while (fleet.size() < cells) {
    std::vector<double> values(shortest + random.below(shortest));
    for (double& value : values) value = random.normal();
    fleet.push_back(series_of(values, concat("c", fleet.size())));
  }
  return fleet;
}

}  // namespace batteryrul::test
