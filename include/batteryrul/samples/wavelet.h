#pragma once

#include <span>
#include <string>
#include <vector>

#include "batteryrul/core/options.h"

/// The discrete wavelet transform, with the conventions of PyWavelets' "symmetric" mode.
namespace batteryrul::samples {

std::vector<std::string> wavelet_names();

/// The wavelet's low-pass filter for reconstruction.
const std::vector<double>& wavelet_filter(const std::string& name);

/// The approximation, then the details from the coarsest to the finest.
using Coefficients = std::vector<std::vector<double>>;

Coefficients decompose(std::span<const double> signal, std::span<const double> filter,
                       int64_t levels);
std::vector<double> reconstruct(const Coefficients& coefficients, std::span<const double> filter,
                                size_t length);

enum class ThresholdRule { kSoft, kHard, kSemiSoft };

double shrink(double coefficient, double threshold, ThresholdRule rule);

/// The config's "denoise" section.
struct Denoising {
  bool enabled = false;
  std::string wavelet;
  int64_t level = 0;
  ThresholdRule rule = ThresholdRule::kSoft;
  /// How many cycles back from a prediction are denoised for it.
  int64_t span = 0;

  static Denoising read(Options& options);

  /// The shortest signal that has `level` levels.
  int64_t shortest_signal() const;

  /// Shrinks the details by the universal threshold of Donoho and Johnstone. A short signal gets
  /// as many levels as it has.
  std::vector<double> apply(std::span<const double> signal) const;
};

}  // namespace batteryrul::samples
