#include "knee.h"

#include <Eigen/Cholesky>

#include "batteryrul/core/statistics.h"
#include "life/answering/company.h"

namespace batteryrul::assessment {

double knee_of(const samples::Series& series) {
  constexpr int64_t kFewestRows = 6;
  // The first fade is often fast, and the last levels off again.
  constexpr double kOpeningShare = 0.15;
  constexpr double kLowestLevel = 0.65;
  constexpr double kLeastSpeeding = 2;
  constexpr double kLeastExtraLoss = 0.015;
  constexpr int kPoints = 100;
  constexpr int kMargin = 6;
  if (series.size() < kFewestRows) return NAN;
  const life::Record record = life::record_of(series);
  int64_t rows = series.size();
  while (rows > kFewestRows && record.tamed()[rows - 2] < kLowestLevel * record.tamed()[0]) --rows;
  const life::Curve curve = record.until(rows);

  using Points = Eigen::Matrix<double, kPoints, 1>;
  const Points shares = Points::LinSpaced(kOpeningShare, 1);
  const Points levels = shares.unaryExpr([&](double share) { return curve.at(share * curve.age); });
  Eigen::Matrix<double, kPoints, 3> terms;
  terms << Points::Ones(), -shares, Points::Zero();
  double least = INFINITY;
  double knee = 0;
  Eigen::Vector3d best = Eigen::Vector3d::Zero();
  for (int i = kMargin; i < kPoints - kMargin; ++i) {
    terms.col(2) = (shares[i] - shares.array()).min(0);
    const Eigen::Vector3d fit =
        (terms.transpose() * terms).ldlt().solve(terms.transpose() * levels);
    const double miss = (terms * fit - levels).squaredNorm();
    if (miss < least) std::tie(least, knee, best) = std::tuple(miss, shares[i], fit);
  }
  const double before = std::max(best[1], 0.0);
  const double after = best[1] + best[2];
  const double age = series.cycles.front() + knee * curve.age;
  // A step, or one low check-up, speeds up only a small part of what follows.
  std::vector<double> falls;
  for (int i = 1; i < kPoints; ++i) {
    if (shares[i] > knee)
      falls.push_back((levels[i - 1] - levels[i]) / (shares[i] - shares[i - 1]));
  }
  const bool has_bent = after > kLeastSpeeding * before &&
                        (after - before) * (1 - knee) > kLeastExtraLoss &&
                        median(falls) > (before + after) / 2 && age < series.cycles[rows - 3];
  return has_bent ? std::round(age) : NAN;
}

}  // namespace batteryrul::assessment
