#include "distributions.h"

#include <unsupported/Eigen/SpecialFunctions>

namespace batteryrul::eval {

double normal_score(double share) {
  return Eigen::numext::ndtri(share);
}

double student_bound(double level, double degrees) {
  constexpr int kHalvings = 50;
  // The share beyond t is the incomplete beta function of degrees / (degrees + t²).
  double least = 0;
  double most = 1;
  for (int i = 0; i < kHalvings; ++i) {
    const double x = (least + most) / 2;
    (Eigen::numext::betainc(degrees / 2, 0.5, x) < 1 - level ? least : most) = x;
  }
  return std::sqrt(degrees / most - degrees);
}

}  // namespace batteryrul::eval
