#pragma once

#include <cmath>
#include <functional>
#include <string>

#include "batteryrul/core/text.h"

namespace batteryrul::test {

/// What to add to the measurements and the label of a cell at a cycle.
using Tamper = std::function<double(int cell, int cycle)>;

/// A table of cells c0, c1 and so on, which fade from 2 Ah to about 1.5 Ah over `cycles`.
inline std::string fleet_csv(int cells, int cycles, const Tamper& tamper = {}) {
  std::string text = "cell,cycle,capacity_ah,resistance_ohm,rul\n";
  for (int cell = 0; cell < cells; ++cell) {
    for (int cycle = 1; cycle <= cycles; ++cycle) {
      const double age = (1 + 0.02 * cell) * cycle / cycles + 0.01 * std::sin(cycle * cycle + cell);
      const double added = tamper ? tamper(cell, cycle) : 0;
      text += concat("c", cell, ",", cycle, ",", 2 - 0.5 * age + added, ",",
                     0.1 + 0.05 * age + added, ",", cycles + 3 * cell - cycle + 100 * added, "\n");
    }
  }
  return text;
}

}  // namespace batteryrul::test
