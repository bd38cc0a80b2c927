#pragma once

#include <cmath>
#include <numbers>

namespace batteryrul::eval {

/// The share of a standard normal distribution below a score, and the inverse.
inline double normal_share(double score) {
  return std::erfc(-score / std::numbers::sqrt2) / 2;
}
double normal_score(double share);

/// The value that this share of Student's t stays within, on both sides of 0.
double student_bound(double level, double degrees);

}  // namespace batteryrul::eval
