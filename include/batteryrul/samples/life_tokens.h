#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "batteryrul/samples/fade_curve.h"

/// What the first design of the model of life is given, and what it answers.
/// The weights of stored runs depend on every number here, so a change needs a new task key.
namespace batteryrul::samples {

inline constexpr int64_t kLifeTokens = 8;
inline constexpr int64_t kLifeTokenWidth = 52;
/// The model gives the quantiles 0.05, 0.15 and so on up to 0.95.
inline constexpr int64_t kLifeQuantiles = 10;
inline constexpr int64_t kFewestRowsForLife = 3;
/// The highest threshold that is trained on, as a share of the first capacity.
inline constexpr double kHighestThreshold = 0.995;

/// A spent cell, and the age at which it fell to the threshold of a question.
struct Precedent {
  const FadeCurve* curve;
  double life;
};

/// How long will this cell take to fall to `threshold`, given that others took so long?
struct LifeQuestion {
  FadeCurve own;
  /// On the scale of the curve's levels.
  double threshold;
  std::vector<Precedent> precedents;

  /// Adds a spent cell to the precedents, if it fell as far as the threshold.
  void offer(const FadeCurve& spent);

  /// Appends [kLifeTokens, kLifeTokenWidth] values.
  void append_tokens(std::vector<float>& rows) const;
};

/// A RUL as the model learns it. It is a ratio to the age, so that lives of any length look alike.
double learned_rul(double rul, double age);
double rul_of_learned(double learned, double age);

struct LifeAnswer {
  double rul;
  /// About the quantiles 0.05 and 0.9, which calibration then stretches.
  double low;
  double high;

  static LifeAnswer of(std::span<const float> quantiles, double age);
};

}  // namespace batteryrul::samples
