#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

namespace batteryrul::kernels {

/// For windows this short, a Fourier transform is fastest as a product with its matrix, which runs
/// along the channels. Rows are the cosines of each frequency and then the sines, scaled so that
/// the transpose is the inverse: [2 * (time / 2 + 1), time].
inline std::vector<float> fourier_matrix(int64_t time) {
  const int64_t bins = time / 2 + 1;
  std::vector<float> matrix(2 * bins * time);
  for (int64_t bin = 0; bin < bins; ++bin) {
    const double scale = std::sqrt((bin == 0 || 2 * bin == time ? 1.0 : 2.0) / time);
    for (int64_t step = 0; step < time; ++step) {
      const double angle = 2 * std::numbers::pi * bin * step / time;
      matrix[bin * time + step] = scale * std::cos(angle);
      matrix[(bins + bin) * time + step] = scale * std::sin(angle);
    }
  }
  return matrix;
}

}  // namespace batteryrul::kernels
