#include "batteryrul/samples/wavelet.h"

#include <algorithm>
#include <cmath>

#include "batteryrul/core/statistics.h"

namespace batteryrul::samples {
namespace {

// The median of |x| for a standard normal x.
constexpr double kNormalMedianMagnitude = 0.6745;

double high_pass(std::span<const double> filter, size_t tap) {
  return (tap % 2 == 0 ? 1 : -1) * filter[filter.size() - 1 - tap];
}

/// The signal, mirrored at both ends for as far as needed.
double mirrored(const std::vector<double>& signal, int64_t index) {
  const int64_t size = std::ssize(signal);
  if (index >= 0 && index < size) return signal[index];
  index = (index % (2 * size) + 2 * size) % (2 * size);
  return signal[index < size ? index : 2 * size - 1 - index];
}

/// The sample that a tap meets for a coefficient, both ways.
int64_t sample_at(size_t coefficient, size_t tap, std::span<const double> filter) {
  return static_cast<int64_t>(2 * coefficient + 2 + tap) - std::ssize(filter);
}

}  // namespace

Coefficients decompose(std::span<const double> signal, std::span<const double> filter,
                       int64_t levels) {
  Coefficients result = {{signal.begin(), signal.end()}};
  for (int64_t level = 0; level < levels; ++level) {
    const std::vector<double> finer = std::move(result.front());
    std::vector<double> approximation((finer.size() + filter.size() - 1) / 2);
    std::vector<double> detail(approximation.size());
    for (size_t i = 0; i < approximation.size(); ++i) {
      for (size_t tap = 0; tap < filter.size(); ++tap) {
        const double value = mirrored(finer, sample_at(i, tap, filter));
        approximation[i] += filter[tap] * value;
        detail[i] += high_pass(filter, tap) * value;
      }
    }
    result.front() = std::move(detail);
    result.insert(result.begin(), std::move(approximation));
  }
  return result;
}

std::vector<double> reconstruct(const Coefficients& coefficients, std::span<const double> filter,
                                size_t length) {
  std::vector<double> signal = coefficients.front();
  for (size_t level = 1; level < coefficients.size(); ++level) {
    const std::vector<double>& detail = coefficients[level];
    std::vector<double> finer(2 * detail.size() + 2 - filter.size());
    for (size_t i = 0; i < detail.size(); ++i) {
      for (size_t tap = 0; tap < filter.size(); ++tap) {
        const int64_t at = sample_at(i, tap, filter);
        if (at >= 0 && at < std::ssize(finer))
          finer[at] += filter[tap] * signal[i] + high_pass(filter, tap) * detail[i];
      }
    }
    signal = std::move(finer);
  }
  signal.resize(length);
  return signal;
}

double shrink(double coefficient, double threshold, ThresholdRule rule) {
  const double size = std::abs(coefficient);
  if (size < threshold) return 0;
  if (rule == ThresholdRule::kHard || threshold == 0) return coefficient;
  const double restored =
      rule == ThresholdRule::kSemiSoft ? 2 * threshold / (1 + std::exp(2 * size / threshold)) : 0;
  return std::copysign(size - threshold + restored, coefficient);
}

Denoising Denoising::read(Options& options) {
  if (options.choice("kind", "none", {"none", "wavelet"}) == "none") return {};
  Denoising d{
      .enabled = true,
      .wavelet = options.choice("wavelet", "db4", wavelet_names()),
      .level = options.integer("level", 3, {1, 16}),
      .rule = options.choice<ThresholdRule>("rule", {{"soft", ThresholdRule::kSoft},
                                                     {"hard", ThresholdRule::kHard},
                                                     {"semi_soft", ThresholdRule::kSemiSoft}})};
  d.span = options.integer("span", std::max<int64_t>(512, d.shortest_signal()),
                           {static_cast<double>(d.shortest_signal()), 1e7});
  return d;
}

int64_t Denoising::shortest_signal() const {
  return (std::ssize(wavelet_filter(wavelet)) - 1) << level;
}

std::vector<double> Denoising::apply(std::span<const double> signal) const {
  int64_t levels = level;
  while (levels > 0 && (shortest_signal() >> (level - levels)) > std::ssize(signal)) --levels;
  if (levels == 0) return {signal.begin(), signal.end()};

  const std::vector<double>& filter = wavelet_filter(wavelet);
  Coefficients coefficients = decompose(signal, filter, levels);
  std::vector<double> finest = coefficients.back();
  for (double& value : finest) value = std::abs(value);
  const double threshold =
      median(std::move(finest)) / kNormalMedianMagnitude * std::sqrt(2 * std::log(signal.size()));
  for (std::vector<double>& detail : std::span(coefficients).subspan(1)) {
    for (double& value : detail) value = shrink(value, threshold, rule);
  }
  return reconstruct(coefficients, filter, signal.size());
}

}  // namespace batteryrul::samples
