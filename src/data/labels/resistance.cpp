#include "resistance.h"

#include <algorithm>
#include <cmath>

#include "batteryrul/core/statistics.h"
#include "batteryrul/data/check_ups.h"
#include "batteryrul/io/names.h"

namespace batteryrul::data {

const Column* resistance_of(const Cell& cell, const ReadOptions& options) {
  const auto is_measured = [](const Column& column) {
    return std::ranges::any_of(column.values, [](double value) { return value > 0; });
  };
  std::vector<std::string> words = {"resistance", "dcir", "dcr", "ir", "acir", "impedance", "r0"};
  if (const auto named = options.columns.find("resistance"); named != options.columns.end())
    words.insert(words.begin(), io::snake_case(named->second));
  for (const std::string& word : words) {
    for (const Column& column : cell.columns) {
      if (("_" + column.name + "_").find("_" + word + "_") != std::string::npos &&
          is_measured(column))
        return &column;
    }
  }
  return nullptr;
}

std::vector<double> rise_of(const Cell& cell, std::vector<double> resistances) {
  // One measurement is noisy, so the first is the median of three, where those lie close together.
  constexpr size_t kFirstRows = 3;
  std::vector<double> firsts;
  double until = INFINITY;
  for (size_t row = 0; row < resistances.size(); ++row) {
    if (!(resistances[row] > 0)) resistances[row] = NAN;
    if (std::isnan(resistances[row]) || cell.is_set_aside(row)) continue;
    until = std::min(until, cell.cycles()[row] + kCheckUpGap);
    if (firsts.size() < kFirstRows && cell.cycles()[row] < until)
      firsts.push_back(resistances[row]);
  }
  const double first = median(firsts);
  for (double& value : resistances) value /= first;
  return resistances;
}

}  // namespace batteryrul::data
