#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

namespace batteryrul::life {

inline constexpr size_t kFewestRows = 3;
/// A curve has a knot at each age · (i / kSpans)², so that its beginning is finer than its end.
inline constexpr int kSpans = 48;
/// Each row becomes the median of so many around it, where those lie within kCloseAges
/// cycles or days.
inline constexpr size_t kMedianRows = 5;
inline constexpr double kCloseAges = 10;
inline constexpr size_t kRowsToMiddle = kMedianRows / 2;

/// Where the part of a record that a knot stands for ends, as a share of the age.
constexpr double edge_share(int knot) {
  return std::min(static_cast<double>(knot * (knot + 1)) / (kSpans * kSpans), 1.0);
}

/// The last knot stands for half a span, whose mean lies a third of the way back to the one before.
/// A Number is as in formulas.h.
template <typename Number>
Number last_level(const Number& mean, const Number& level_before) {
  return mean + (mean - level_before) / 3;
}

/// The median of the rows `v`, for a row that is `rows_away` from their middle. At either end of a
/// record, a row may lie as far from it as twice the trend would take it.
template <typename Number>
Number tamed_value(std::span<const Number, kMedianRows> v, const Number& own,
                   const Number& rows_away) {
  using std::max, std::min;
  const auto middle_two = [](const Number& a, const Number& b, const Number& c, const Number& d) {
    return std::pair<Number, Number>(max(min(a, b), min(c, d)), min(max(a, b), max(c, d)));
  };
  const auto between = [](const Number& x, const Number& a, const Number& b) -> Number {
    return min(max(x, min(a, b)), max(a, b));
  };
  const auto [one, other] = middle_two(v[0], v[1], v[2], v[3]);
  const Number median = between(v[4], one, other);
  const auto [less, more] = middle_two(v[1] - v[0], v[2] - v[1], v[3] - v[2], v[4] - v[3]);
  return between(own, median, median + rows_away * (less + more));
}

/// A cell's health against its age. It looks the same whether the cell was measured on every cycle
/// or at a few check-ups, and one more row changes it only a little.
struct Curve {
  /// Since the first row.
  double age = 0;
  /// The health of the cell when new. Levels are health over it.
  double start = 1;
  /// How many rows it was made from, and the gap before the last of them.
  double rows = 0;
  double last_gap = 0;
  /// How many days its ages count in; 0 unless they are times.
  double unit_days = 0;
  std::array<float, kSpans + 1> levels{};
  /// For each knot, the highest level from there on.
  std::array<float, kSpans + 1> ceiling{};

  /// Call it once the levels are set.
  void find_ceiling();

  /// Turns its ages into days, if they are times.
  double scale() const { return unit_days > 0 ? unit_days : 1; }
  double now() const { return levels.back(); }
  /// Past its end it stays level.
  double at(double an_age) const;
  /// The fall for each unit of age, over the last `share` of the age.
  double rate(double share) const { return (at(age * (1 - share)) - now()) / (age * share); }
  /// When it fell to `level` for good: 0 if it was never above it, and by a line past its end.
  double age_at(double level) const;
};

/// A cell's rows, made ready to give the curve up to any of them.
class Record {
 public:
  /// For rows whose wild values are gone already, and which stand for one every `spacing`.
  struct Tamed {
    double spacing;
  };

  /// Ages rise. Both spans must outlive this.
  Record(std::span<const double> ages, std::span<const double> health, double unit_days);
  Record(std::span<const double> ages, std::span<const double> health, double unit_days, Tamed as);

  /// Of the first `rows` rows, two at least, and of no later one.
  Curve until(size_t rows) const;
  Curve whole() const { return until(ages_.size()); }

  /// The health of each row, without wild values.
  const std::vector<double>& tamed() const { return tamed_; }

 private:
  /// As it is known when the record has `rows` rows.
  double tamed_at(size_t row, size_t rows) const;
  void sum_areas();

  std::span<const double> ages_;
  std::span<const double> health_;
  double unit_days_;
  /// 0 unless the rows came tamed.
  double spacing_ = 0;
  std::vector<double> tamed_;
  /// Under the lines between the tamed rows, up to each.
  std::vector<double> areas_;
};

}  // namespace batteryrul::life
