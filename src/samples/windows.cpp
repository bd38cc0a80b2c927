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
  Windows kept;
  const auto keep = [&](std::span<const Window> some, int64_t most) {
    for (const size_t i : spread_evenly(some.size(), most > 0 ? most : some.size()))
      kept.push_back(some[i]);
  };
  for_each_cell(windows, [&](int32_t /*cell*/, auto own) { keep(own, task.windows_per_cell); });
  windows = std::exchange(kept, {});
  keep(windows, task.max_windows);
  return kept;
}

}  // namespace batteryrul::samples
