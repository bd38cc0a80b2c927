#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "eval/distributions.h"

namespace batteryrul::assessment {

/// Of the standardised error of log life: normal for a lognormal life, and the smallest extreme
/// value for a Weibull one. Meeker and Escobar 1998, chapter 4.
struct ErrorDistribution {
  bool is_weibull = false;

  double survival(double z) const {
    return is_weibull ? std::exp(-std::exp(z)) : eval::normal_share(-z);
  }

  double density(double z) const {
    return is_weibull ? std::exp(z - std::exp(z))
                      : std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
  }

  /// The value that this share lies above.
  double at_survival(double share) const {
    constexpr double kTiny = 1e-300;
    share = std::clamp(share, kTiny, 1 - 1e-16);
    return is_weibull ? std::log(-std::log(share)) : -eval::normal_score(share);
  }

  /// A draw from above `bound`, by a uniform one.
  double draw_above(double bound, double uniform) const {
    return std::max(bound, at_survival(uniform * survival(bound)));
  }
};

}  // namespace batteryrul::assessment
