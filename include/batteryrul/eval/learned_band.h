#pragma once

#include <utility>

#include "batteryrul/samples/life_formulas.h"

namespace batteryrul::eval {

/// A RUL and the lengths of its band below and above it, as the model learns RUL. A Number is as
/// in samples::formulas.
template <typename Number>
struct LearnedBand {
  LearnedBand(Number prediction, const Number& low, const Number& high, Number of_age)
      : rul(std::move(prediction)),
        age(std::move(of_age)),
        centre(samples::formulas::learned(rul / age)) {
    using samples::formulas::learned, std::max, std::min;
    // Serves a model whose quantiles coincide.
    constexpr double kShortest = 0.01;
    below = max(centre - learned(low / age), kShortest);
    above = max(learned(high / age) - centre, kShortest);
    // Stretched in full, the long upper side of an early band would reach to many lives.
    constexpr double kLong = 0.6;
    constexpr double kKeptBeyond = 0.6;
    above = min(above, kLong + kKeptBeyond * (above - kLong));
  }

  /// The RULs that lie so many lengths of the band below and above.
  std::pair<Number, Number> interval(double lengths) const {
    using samples::formulas::in_ages, std::max, std::min;
    return {min(age * in_ages(centre - lengths * below), rul),
            max(age * in_ages(centre + lengths * above), rul)};
  }

  Number rul;
  Number age;
  Number centre;
  Number below = 0;
  Number above = 0;
};

}  // namespace batteryrul::eval
