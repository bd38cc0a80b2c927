#include "curve.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace batteryrul::life {
namespace {

double knot_share(int knot) {
  return static_cast<double>(knot * knot) / (kSpans * kSpans);
}

/// The area under a record's lines, up to ages that never fall from one call to the next.
template <typename Health>
class AreaScan {
 public:
  /// `areas` holds for the first `settled` rows.
  AreaScan(std::span<const double> ages, std::span<const double> areas, size_t settled,
           Health health)
      : ages_(ages), areas_(areas), settled_(settled), health_(health) {}

  double up_to(double age) {
    const double end = ages_.front() + age;
    const size_t row =
        std::upper_bound(ages_.begin() + row_ + 1, ages_.end() - 1, end) - ages_.begin() - 1;
    row_ = row;
    const size_t known = std::min(row, settled_ - 1);
    double area = areas_[known];
    for (size_t i = known; i < row; ++i)
      area += (health_(i) + health_(i + 1)) / 2 * (ages_[i + 1] - ages_[i]);
    const double into = end - ages_[row];
    const double slope = (health_(row + 1) - health_(row)) / (ages_[row + 1] - ages_[row]);
    return area + into * (health_(row) + slope * into / 2);
  }

 private:
  std::span<const double> ages_;
  std::span<const double> areas_;
  size_t settled_;
  Health health_;
  size_t row_ = 0;
};

}  // namespace

void Curve::find_ceiling() {
  ceiling = levels;
  for (int i = kSpans - 1; i >= 0; --i) ceiling[i] = std::max(ceiling[i], ceiling[i + 1]);
}

double Curve::at(double an_age) const {
  if (an_age >= age) return now();
  const double share = an_age / age;
  const int knot = std::min(static_cast<int>(std::sqrt(share) * kSpans), kSpans - 1);
  const double along = (share * kSpans * kSpans - knot * knot) / (2 * knot + 1);
  return levels[knot] + along * (levels[knot + 1] - levels[knot]);
}

double Curve::age_at(double level) const {
  constexpr double kRecentShare = 0.2;
  constexpr double kLeastFall = 0.002;
  if (level <= now()) {
    const double least_rate = (0.1 * (ceiling.front() - now()) + kLeastFall) / age;
    return age + (now() - level) / std::max(rate(kRecentShare), least_rate);
  }
  const auto after = static_cast<int>(
      std::partition_point(ceiling.begin(), ceiling.end(), [&](float top) { return top > level; }) -
      ceiling.begin());
  if (after == 0) return 0;
  const double along = (ceiling[after - 1] - level) / (ceiling[after - 1] - ceiling[after]);
  return age * (knot_share(after - 1) + along * (knot_share(after) - knot_share(after - 1)));
}

Record::Record(std::span<const double> ages, std::span<const double> health, double unit_days)
    : ages_(ages), health_(health), unit_days_(unit_days), tamed_(ages.size()) {
  for (size_t row = 0; row < ages.size(); ++row) tamed_[row] = tamed_at(row, ages.size());
  sum_areas();
}

Record::Record(std::span<const double> ages, std::span<const double> health, double unit_days,
               Tamed as)
    : ages_(ages),
      health_(health),
      unit_days_(unit_days),
      spacing_(as.spacing),
      tamed_(health.begin(), health.end()) {
  sum_areas();
}

void Record::sum_areas() {
  areas_.resize(ages_.size());
  for (size_t row = 1; row < ages_.size(); ++row) {
    areas_[row] =
        areas_[row - 1] + (tamed_[row - 1] + tamed_[row]) / 2 * (ages_[row] - ages_[row - 1]);
  }
}

double Record::tamed_at(size_t row, size_t rows) const {
  if (spacing_ > 0 || rows < kMedianRows) return health_[row];
  const size_t first = std::min(row - std::min(row, kRowsToMiddle), rows - kMedianRows);
  const double length = ages_[first + kMedianRows - 1] - ages_[first];
  if (length * (unit_days_ > 0 ? unit_days_ : 1) > kCloseAges) return health_[row];
  return tamed_value(health_.subspan(first).first<kMedianRows>(), health_[row],
                     static_cast<double>(row - first) - kRowsToMiddle);
}

Curve Record::until(size_t rows) const {
  // The medians of the last rows would reach past the end.
  const size_t settled = rows < kMedianRows ? 0 : rows - kRowsToMiddle;
  const auto health = [&](size_t row) { return row < settled ? tamed_[row] : tamed_at(row, rows); };
  Curve curve{.age = ages_[rows - 1] - ages_[0],
              .start = health(0) > 0 ? health(0) : 1,
              .rows = static_cast<double>(rows),
              .last_gap = ages_[rows - 1] - ages_[rows - 2],
              .unit_days = unit_days_};
  if (spacing_ > 0) {
    curve.rows = std::max(curve.rows, curve.age / spacing_);
    curve.last_gap = std::min(curve.last_gap, spacing_);
  }
  // Each knot is the mean of the record from halfway to the knot before to halfway to the next.
  AreaScan scan(ages_.first(rows), areas_, std::max<size_t>(settled, 1), health);
  const auto edge = [&](int knot) { return curve.age * edge_share(knot); };
  double area = 0;
  curve.levels.front() = 1;
  for (int knot = 1; knot < kSpans; ++knot) {
    const double before = std::exchange(area, scan.up_to(edge(knot)));
    curve.levels[knot] = (area - before) / (edge(knot) - edge(knot - 1)) / curve.start;
  }
  const double last = (scan.up_to(curve.age) - area) / (curve.age - edge(kSpans - 1)) / curve.start;
  curve.levels.back() = last_level<double>(last, curve.levels[kSpans - 1]);
  curve.find_ceiling();
  return curve;
}

}  // namespace batteryrul::life
