#include "batteryrul/samples/series.h"

#include <stdexcept>

namespace batteryrul::samples {

const std::vector<double>& Series::feature(const std::string& feature_name) const {
  for (const data::Column& column : features) {
    if (column.name == feature_name) return column.values;
  }
  throw std::logic_error("a series lacks " + feature_name);
}

double Series::spacing(int64_t row) const {
  const int64_t steps = measured_rows.empty()
                            ? row
                            : std::ranges::lower_bound(measured_rows, row) - measured_rows.begin();
  return steps > 0 ? (cycles[row] - cycles.front()) / steps : 1;
}

Series Series::slice(int64_t first, int64_t end) const {
  const auto part = [&](const std::vector<double>& values) {
    return std::vector(values.begin() + first, values.begin() + end);
  };
  Series sliced{name, part(cycles), part(target), {}, end_of_life, threshold, reference_ah};
  for (const data::Column& column : features)
    sliced.features.push_back({column.name, part(column.values)});
  return sliced;
}

}  // namespace batteryrul::samples
