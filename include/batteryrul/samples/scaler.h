#pragma once

#include <vector>

#include "batteryrul/core/options.h"

namespace batteryrul::samples {

/// The config's "scale" section.
struct Scaling {
  enum class Kind { kStandard, kMinMax, kRobust, kNone };

  Kind kind = Kind::kStandard;
  /// Scaled inputs are held within plus and minus this; 0 is no limit.
  double clip = 0;
  /// Whether the target is standardised for training.
  bool target = true;

  static Scaling read(Options& options);
};

struct Scaler {
  double centre = 0;
  double spread = 1;

  /// Values without spread are only shifted.
  static Scaler fit(Scaling::Kind kind, const std::vector<double>& values);

  double apply(double value) const { return (value - centre) / spread; }
  double invert(double scaled) const { return scaled * spread + centre; }
};

}  // namespace batteryrul::samples
