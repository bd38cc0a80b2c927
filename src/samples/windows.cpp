#include "batteryrul/samples/windows.h"

#include <cmath>

namespace batteryrul::samples {

Windows labelled_windows(std::span<const Series> series, const Task& task) {
  Windows windows;
  for (int32_t cell = 0; cell < std::ssize(series); ++cell) {
    int64_t known_in_a_row = 0;
    for (int64_t row = 0; row < series[cell].size(); ++row) {
      known_in_a_row = std::isnan(series[cell].target[row]) ? 0 : known_in_a_row + 1;
      const int64_t last = row - task.reach();
      if (known_in_a_row >= task.horizon && last >= task.window - 1)
        windows.push_back({cell, static_cast<int32_t>(last)});
    }
  }
  return windows;
}

}  // namespace batteryrul::samples
