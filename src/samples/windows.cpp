#include "batteryrul/samples/windows.h"

#include <cmath>

#include "batteryrul/core/statistics.h"

namespace batteryrul::samples {

Windows labelled_windows(std::span<const Series> series, const Task& task) {
  Windows windows;
  for (int32_t cell = 0; cell < std::ssize(series); ++cell) {
    int64_t known_in_a_row = 0;
    for (int64_t row = 0; row < series[cell].size(); ++row) {
      known_in_a_row = std::isnan(series[cell].target[row]) ? 0 : known_in_a_row + 1;
      const int64_t last = row - task.reach();
      if (known_in_a_row >= task.horizon && last >= task.span() - 1)
        windows.push_back({cell, static_cast<int32_t>(last)});
    }
  }
  return windows;
}

Windows scored_windows(Windows windows, std::span<const Series> series, const Task& task) {
  std::erase_if(windows, [&](Window window) {
    const double cycle = series[window.cell].cycles[window.last];
    return cycle < task.score_from.value_or(cycle) ||
           (task.score_every > 0 &&
            std::fmod(cycle - task.score_from.value_or(0), task.score_every) != 0);
  });
  return windows;
}

Windows thinned_windows(Windows windows, const Task& task) {
  if (task.windows_per_cell == 0) return windows;
  Windows kept;
  for_each_cell(windows, [&](int32_t /*cell*/, std::span<const Window> own) {
    for (const size_t i : spread_evenly(own.size(), task.windows_per_cell)) kept.push_back(own[i]);
  });
  return kept;
}

}  // namespace batteryrul::samples
