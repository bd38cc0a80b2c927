#pragma once

#include <cstddef>
#include <span>
#include <vector>

/// Each of these gives NaN where it is undefined: no values, or no spread to correlate.
namespace batteryrul {

double mean(std::span<const double> values);

/// Of the population: the divisor is the count.
double standard_deviation(std::span<const double> values);

/// Interpolated between neighbours, as NumPy does by default.
double quantile(std::vector<double> values, double fraction);
double median(std::vector<double> values);

/// The median of the known values among the `span` around `index`, or as many of them as exist.
double median_around(std::span<const double> values, size_t index, size_t span);

/// Both correlations pass over pairs that hold a NaN. Ties share their mean rank.
double pearson(std::span<const double> x, std::span<const double> y);
double spearman(std::span<const double> x, std::span<const double> y);

/// The places of at most `most` out of `count` things, evenly spread from the first to the last.
std::vector<size_t> spread_evenly(size_t count, size_t most);

struct Line {
  double intercept = 0;
  double slope = 0;
  double at(double x) const { return intercept + slope * x; }
};

/// Least squares. Flat where `x` has no spread.
Line fit_line(std::span<const double> x, std::span<const double> y);

}  // namespace batteryrul
