#include "batteryrul/core/statistics.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace batteryrul {
namespace {

struct Pairs {
  std::vector<double> x;
  std::vector<double> y;
};

Pairs complete_pairs(std::span<const double> x, std::span<const double> y) {
  Pairs pairs;
  for (size_t i = 0; i < x.size(); ++i) {
    if (std::isnan(x[i]) || std::isnan(y[i])) continue;
    pairs.x.push_back(x[i]);
    pairs.y.push_back(y[i]);
  }
  return pairs;
}

double covariance(std::span<const double> x, std::span<const double> y) {
  const double x_mean = mean(x);
  const double y_mean = mean(y);
  double sum = 0;
  for (size_t i = 0; i < x.size(); ++i) sum += (x[i] - x_mean) * (y[i] - y_mean);
  return sum / static_cast<double>(x.size());
}

std::vector<double> ranks(const std::vector<double>& values) {
  std::vector<size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return values[a] < values[b]; });
  std::vector<double> result(values.size());
  for (size_t first = 0, end = 0; first < order.size(); first = end) {
    while (end < order.size() && values[order[end]] == values[order[first]]) ++end;
    for (size_t i = first; i < end; ++i) result[order[i]] = static_cast<double>(first + end) / 2;
  }
  return result;
}

}  // namespace

double mean(std::span<const double> values) {
  if (values.empty()) return NAN;
  // Summing differences makes the mean of equal values exact, and so their spread exactly zero.
  double sum = 0;
  for (const double value : values) sum += value - values.front();
  return values.front() + sum / static_cast<double>(values.size());
}

double standard_deviation(std::span<const double> values) {
  return std::sqrt(covariance(values, values));
}

double quantile(std::vector<double> values, double fraction) {
  if (values.empty()) return NAN;
  const double place = fraction * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(place);
  std::nth_element(values.begin(), below, values.end());
  if (below + 1 == values.end()) return *below;
  return std::lerp(*below, *std::min_element(below + 1, values.end()), place - std::floor(place));
}

double median(std::vector<double> values) {
  return quantile(std::move(values), 0.5);
}

double median_around(std::span<const double> values, size_t index, size_t span) {
  std::vector<double> known;
  for (size_t i = index - std::min(index, span / 2); i <= index + span / 2 && i < values.size();
       ++i) {
    if (!std::isnan(values[i])) known.push_back(values[i]);
  }
  return median(std::move(known));
}

double pearson(std::span<const double> x, std::span<const double> y) {
  const Pairs pairs = complete_pairs(x, y);
  const double spread = standard_deviation(pairs.x) * standard_deviation(pairs.y);
  return spread > 0 ? covariance(pairs.x, pairs.y) / spread : NAN;
}

double spearman(std::span<const double> x, std::span<const double> y) {
  const Pairs pairs = complete_pairs(x, y);
  return pearson(ranks(pairs.x), ranks(pairs.y));
}

std::vector<size_t> spread_evenly(size_t count, size_t most) {
  std::vector<size_t> places(std::min(count, most));
  for (size_t i = 1; i < places.size(); ++i) places[i] = i * (count - 1) / (places.size() - 1);
  return places;
}

Line fit_line(std::span<const double> x, std::span<const double> y) {
  const double variance = covariance(x, x);
  const double slope = variance > 0 ? covariance(x, y) / variance : 0;
  return {.intercept = mean(y) - slope * mean(x), .slope = slope};
}

}  // namespace batteryrul
