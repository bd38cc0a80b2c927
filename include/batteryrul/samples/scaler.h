#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "batteryrul/core/options.h"

namespace batteryrul::samples {

/// The config's "scale" section.
struct Scaling {
  enum class Kind { kStandard, kMinMax, kRobust, kNone };

  Kind kind = Kind::kStandard;
  /// Inputs are held within this many interquartile ranges of the training quartiles, so that a
  /// few wild values do not squeeze all others together. 0 is no limit.
  double fence = 0;
  /// Whether the target is standardised for training.
  bool target = true;
  /// Whether each cell's inputs and target are first standardised by its own whole record. That
  /// looks into its future, and serves only to show where a published figure may come from.
  bool per_cell = false;

  static Scaling read(Options& options);
};

struct Scaler {
  double centre = 0;
  double spread = 1;
  double least = std::numeric_limits<double>::lowest();
  double most = std::numeric_limits<double>::max();

  /// Values without spread are only shifted.
  static Scaler fit(Scaling::Kind kind, std::vector<double> values, double fence = 0);

  double apply(double value) const { return (std::clamp(value, least, most) - centre) / spread; }
  double invert(double scaled) const { return scaled * spread + centre; }
};

}  // namespace batteryrul::samples
