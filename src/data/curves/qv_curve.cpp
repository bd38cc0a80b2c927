#include "qv_curve.h"

#include <algorithm>
#include <cmath>

namespace batteryrul::data {

QvCurve::Sketcher::Sketcher(double fall_v, size_t samples) : is_wanted_(fall_v > 0.02) {
  if (is_wanted_) points_.reserve(samples);
}

QvCurve QvCurve::Sketcher::finish() && {
  QvCurve curve(std::move(points_));
  curve.thin();
  return curve;
}

// Points lie evenly along the curve, so that both its plateau and its steep ends get their share.
void QvCurve::thin() {
  constexpr size_t kMostPoints = 96;
  if (points_.size() > kMostPoints) {
    const Point first = points_.front();
    const Point last = points_.back();
    const double ah = std::max(last.ah - first.ah, 1e-30F);
    size_t kept = 1;
    double next = 1;
    for (size_t i = 1; i + 1 < points_.size(); ++i) {
      const double along =
          ((first.voltage_v - points_[i].voltage_v) / (first.voltage_v - last.voltage_v) +
           (points_[i].ah - first.ah) / ah) /
          2 * (kMostPoints - 1);
      if (along < next) continue;
      next = std::floor(along) + 1;
      points_[kept++] = points_[i];
    }
    points_[kept++] = last;
    points_.resize(kept);
  }
  points_.shrink_to_fit();
}

void QvCurve::append(const QvCurve& later, double given_ah) {
  for (const Point& point : later.points_) {
    if (points_.empty() || point.voltage_v < points_.back().voltage_v)
      points_.push_back({point.voltage_v, point.ah + static_cast<float>(given_ah)});
  }
  thin();
}

std::vector<double> QvCurve::at_even_steps(double high_v, double low_v, size_t count) const {
  std::vector<double> values(count);
  const double step_v = (high_v - low_v) / static_cast<double>(std::max<size_t>(count, 2) - 1);
  for (size_t i = 0, next = 1; i < count; ++i) {
    const double voltage_v = high_v - step_v * static_cast<double>(i);
    while (next + 1 < points_.size() && points_[next].voltage_v > voltage_v) ++next;
    const Point above = points_[next - 1];
    const Point below = points_[next];
    const double span_v = above.voltage_v - below.voltage_v;
    const double share = span_v > 0 ? (above.voltage_v - voltage_v) / span_v : 0;
    values[i] = above.ah + (below.ah - above.ah) * std::clamp(share, 0.0, 1.0);
  }
  return values;
}

}  // namespace batteryrul::data
