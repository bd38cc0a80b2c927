#include "batteryrul/samples/scaler.h"

#include <algorithm>

#include "batteryrul/core/statistics.h"

namespace batteryrul::samples {

Scaling Scaling::read(Options& options) {
  return {.kind = options.choice<Kind>("kind", {{"standard", Kind::kStandard},
                                                {"minmax", Kind::kMinMax},
                                                {"robust", Kind::kRobust},
                                                {"none", Kind::kNone}}),
          .fence = options.number("fence", 0, {0, 1e9}),
          .target = options.flag("target", true),
          .per_cell = options.flag("per_cell", false)};
}

Scaler Scaler::fit(Scaling::Kind kind, std::vector<double> values, double fence) {
  Scaler scaler;
  if (fence > 0) {
    const double lower = quantile(values, 0.25);
    const double upper = quantile(values, 0.75);
    if (upper > lower)
      scaler = {.least = lower - fence * (upper - lower), .most = upper + fence * (upper - lower)};
    for (double& value : values) value = scaler.apply(value);
  }
  if (kind == Scaling::Kind::kStandard) {
    scaler.centre = mean(values);
    scaler.spread = standard_deviation(values);
  } else if (kind == Scaling::Kind::kMinMax) {
    scaler.centre = *std::min_element(values.begin(), values.end());
    scaler.spread = *std::max_element(values.begin(), values.end()) - scaler.centre;
  } else if (kind == Scaling::Kind::kRobust) {
    scaler.centre = median(values);
    scaler.spread = quantile(values, 0.75) - quantile(values, 0.25);
  }
  if (scaler.spread == 0) scaler.spread = 1;
  return scaler;
}

}  // namespace batteryrul::samples
