#pragma once

#include <Eigen/Core>
#include <array>

#include "batteryrul/samples/life_formulas.h"

/// How a running cell compares with spent ones.
namespace batteryrul::samples {

using formulas::fade_size, formulas::kSmallFade, formulas::line_rul, formulas::room_above;

formulas::Outline<double> outline_of(const FadeCurve& curve);

/// Where a cell stands at some age. Cells that stand alike should have alike lives left.
using Standing = Eigen::Matrix<double, 9, 1>;
inline constexpr int kFadePlace = 1;
inline constexpr int kRatePlace = 4;
inline constexpr int kLinePlace = 7;

Standing standing_of(const FadeCurve& curve, double age, double threshold);

/// A moment in a spent cell's life that is compared with the running cell's present.
struct Analogue {
  /// Its standing less the running cell's.
  Standing difference;
  /// As the model learns it.
  double rul;

  double distance() const { return difference.norm(); }
};

/// How far apart two curves lie, as logarithms that are near 0 for usual ones.
struct Misfit {
  double level;
  /// Once they are moved to the same mean level.
  double shape;
};

struct Comparison {
  const Precedent* precedent;
  /// At the same age, or near its end if it died younger.
  Analogue by_age;
  /// When it had faded as far.
  Analogue by_fade;
  /// Up to the running cell's age.
  Misfit misfit;
  double distance;
};

class Comparer {
 public:
  /// `question` must outlive this.
  explicit Comparer(const LifeQuestion& question);

  const Standing& standing() const { return standing_; }

  /// With every precedent, the nearest first.
  std::vector<Comparison> all() const;

  /// The moment up to which a precedent's curve, stretched in time, is most like the running
  /// cell's. It takes a search, so it is for the nearest few.
  std::pair<Analogue, Misfit> by_shape(const Precedent& precedent) const;

 private:
  static constexpr int kPoints = 16;

  Analogue analogue(const Precedent& precedent, double age) const;
  Misfit misfit(const FadeCurve& curve, double age) const;

  const LifeQuestion& question_;
  Standing standing_;
  double depth_;
  std::array<double, kPoints> levels_{};
};

}  // namespace batteryrul::samples
