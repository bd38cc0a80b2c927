#include "batteryrul/samples/scaler.h"

#include <algorithm>

#include "batteryrul/core/statistics.h"

namespace batteryrul::samples {

Scaling Scaling::read(Options& options) {
  return {.kind = options.choice<Kind>("kind", {{"standard", Kind::kStandard},
                                                {"minmax", Kind::kMinMax},
                                                {"robust", Kind::kRobust},
                                                {"none", Kind::kNone}}),
          .clip = options.number("clip", 0, {0, 1e9}),
          .target = options.flag("target", true)};
}

Scaler Scaler::fit(Scaling::Kind kind, const std::vector<double>& values) {
  Scaler scaler;
  if (kind == Scaling::Kind::kStandard) {
    scaler = {mean(values), standard_deviation(values)};
  } else if (kind == Scaling::Kind::kMinMax) {
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    scaler = {*least, *most - *least};
  } else if (kind == Scaling::Kind::kRobust) {
    scaler = {median(values), quantile(values, 0.75) - quantile(values, 0.25)};
  }
  if (scaler.spread == 0) scaler.spread = 1;
  return scaler;
}

}  // namespace batteryrul::samples
