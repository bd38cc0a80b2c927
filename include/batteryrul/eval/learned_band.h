#pragma once

#include <utility>

#include "batteryrul/samples/life_formulas.h"

namespace batteryrul::eval {

inline constexpr double kFarRise = 1.6;
inline constexpr double kKeptOfAFarRise = 0.25;

/// Far above its centre, a whole band grows more slowly, so that no level gives absurd lives.
template <typename Number>
Number tamed_rise(const Number& rise) {
  using std::min;
  return min(rise, kFarRise + kKeptOfAFarRise * (rise - kFarRise));
}

/// A RUL and the lengths of its band below and above it, as the model learns RUL. A Number is as
/// in samples::formulas.
template <typename Number>
struct LearnedBand {
  LearnedBand(Number prediction, const Number& low, const Number& high, Number of_age,
              bool whole = false)
      : rul(std::move(prediction)),
        age(std::move(of_age)),
        centre(samples::formulas::learned(rul / age)),
        is_whole(whole) {
    using samples::formulas::learned, std::max, std::min;
    // Serves a model whose quantiles coincide.
    constexpr double kShortest = 0.01;
    below = max(centre - learned(low / age), kShortest);
    above = max(learned(high / age) - centre, kShortest);
    if (is_whole) return;
    // Stretched in full, the long upper side of an early band would reach to many lives.
    constexpr double kLong = 0.6;
    constexpr double kKeptBeyond = 0.6;
    above = min(above, kLong + kKeptBeyond * (above - kLong));
  }

  /// The RULs that lie so many lengths of the band below and above.
  std::pair<Number, Number> interval(double lengths) const {
    using samples::formulas::in_ages, std::max, std::min;
    return {min(age * in_ages(centre - lengths * below), rul),
            max(age * in_ages(centre + (is_whole ? tamed_rise(lengths * above) : lengths * above)),
                rul)};
  }

  Number rul;
  Number age;
  Number centre;
  bool is_whole;
  Number below = 0;
  Number above = 0;
};

}  // namespace batteryrul::eval
