#include "batteryrul/samples/history.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "batteryrul/core/text.h"

namespace batteryrul::samples {
namespace {

constexpr int64_t kSmoothedRows = 5;
// Shares of a cell's room or age below this are noise, so the features are linear within it and
// logarithmic beyond.
constexpr double kSmallShare = 0.02;

double running_median(std::span<const double> values, int64_t row) {
  std::array<double, kSmoothedRows> latest{};
  const int64_t count = std::min(row + 1, kSmoothedRows);
  const auto end = std::copy_n(values.begin() + row + 1 - count, count, latest.begin());
  for (auto next = latest.begin(); next != end; ++next)
    std::rotate(std::upper_bound(latest.begin(), next, *next), next, next + 1);
  return (latest[(count - 1) / 2] + latest[count / 2]) / 2;
}

/// Least-squares slopes over any number of the latest points, each in constant time.
class Slopes {
 public:
  void add(double x, double y) {
    const Sums& s = sums_.back();
    sums_.push_back({s.x + x, s.y + y, s.xx + x * x, s.xy + x * y});
  }

  double over_latest(int64_t count) const {
    const Sums& a = sums_[sums_.size() - 1 - count];
    const Sums& b = sums_.back();
    const double x = b.x - a.x;
    const double scatter = count * (b.xx - a.xx) - x * x;
    return count > 1 && scatter > 0 ? (count * (b.xy - a.xy) - x * (b.y - a.y)) / scatter : 0;
  }

 private:
  struct Sums {
    double x, y, xx, xy;
  };
  std::vector<Sums> sums_{Sums{}};
};

}  // namespace

std::vector<HistoryFeature> history_features(const History& history) {
  if (!history.enabled()) return {};
  std::vector<HistoryFeature> features = {
      {"history_age", "log(age)"},
      {"history_margin", "asinh((level - threshold) / (0.02 * room))"},
      {"history_drop", "asinh((peak - level) / (0.02 * room))"}};
  for (const double span : history.spans) {
    const std::string share = exact_text(span);
    features.push_back(
        {"history_slope_" + share, concat("asinh(fall(", share, ") * age / (0.02 * room))")});
    features.push_back(
        {"history_reach_" + share, concat("log(max(level - threshold, 0) / (max(fall(", share,
                                          "), 0) + 0.02 * room / age) + 0.02 * age)")});
  }
  for (size_t i = 1; i < history.spans.size(); ++i) {
    const std::string share = exact_text(history.spans[i]);
    features.push_back({"history_bend_" + share,
                        concat("asinh((fall(", share, ") - fall(", exact_text(history.spans[i - 1]),
                               ")) * age / (0.02 * room))")});
  }
  return features;
}

std::string history_symbols(const History& history) {
  return concat(
      "At row n of a cell, counted from 1: age is the cycle, at least 1. level is the median of ",
      history.column,
      " over the last 5 rows. peak is the highest level from row min(n, 5) "
      "on. threshold is the value that ends life, or 0. room is peak - threshold, at least "
      "0.02 * |peak| and 1e-12. fall(s) is minus the least-squares slope of level against cycle "
      "over "
      "the last round(s * n) rows, at least 5 and at most n; 0 at row 1.");
}

std::vector<data::Column> history_columns(const History& history, std::span<const double> cycles,
                                          std::span<const double> values, double threshold) {
  std::vector<data::Column> columns;
  for (HistoryFeature& feature : history_features(history))
    columns.push_back({std::move(feature.name), std::vector<double>(values.size())});
  Slopes slopes;
  std::vector<double> falls;
  double peak = 0;
  for (int64_t row = 0; row < std::ssize(values); ++row) {
    const double level = running_median(values, row);
    if (row < kSmoothedRows) peak = level;
    peak = std::max(peak, level);
    slopes.add(cycles[row] - cycles[0], level - values[0]);
    const double age = std::max(cycles[row], 1.0);
    const double unit =
        kSmallShare * std::max({peak - threshold, kSmallShare * std::abs(peak), 1e-12});

    auto next = columns.begin();
    const auto set = [&](double value) { next++->values[row] = value; };
    set(std::log(age));
    set(std::asinh((level - threshold) / unit));
    set(std::asinh((peak - level) / unit));
    falls.clear();
    for (const double span : history.spans) {
      const auto rows = std::max<int64_t>(std::llround(span * (row + 1)), kSmoothedRows);
      const double fall = falls.emplace_back(-slopes.over_latest(std::min(rows, row + 1)));
      set(std::asinh(fall * age / unit));
      set(std::log(std::max(level - threshold, 0.0) / (std::max(fall, 0.0) + unit / age) +
                   kSmallShare * age));
    }
    for (size_t i = 1; i < falls.size(); ++i)
      set(std::asinh((falls[i] - falls[i - 1]) * age / unit));
  }
  return columns;
}

}  // namespace batteryrul::samples
