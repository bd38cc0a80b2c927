#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "batteryrul/samples/series.h"

namespace batteryrul::samples {

/// A stretch of one cell, known by its last row.
struct Window {
  int32_t cell;
  int32_t last;

  bool operator==(const Window&) const = default;
  bool operator<(Window other) const {
    return std::pair(cell, last) < std::pair(other.cell, other.last);
  }
};

/// Lists of windows are sorted: by cell, then in time.
using Windows = std::vector<Window>;

/// Every window whose targets are all known.
Windows labelled_windows(std::span<const Series> series, const Task& task);

/// The windows of a lone cell that a prediction is made from: its last, or all that end at a
/// measured row.
Windows answered_windows(const Series& series, const Task& task, bool all_cycles);

/// The windows that task.score_from, task.score_every and task.score_parts choose.
Windows scored_windows(Windows windows, std::span<const Series> series, const Task& task);

/// For the error when those leave none.
std::string why_nothing_is_scored(const Task& task);

/// The windows that task.windows_per_cell and task.max_windows leave.
Windows thinned_windows(Windows windows, const Task& task);

/// Calls visit(cell, its windows) for each cell that has any.
template <typename Visit>
void for_each_cell(std::span<const Window> windows, const Visit& visit) {
  while (!windows.empty()) {
    const int32_t cell = windows.front().cell;
    const auto end = std::partition_point(windows.begin(), windows.end(),
                                          [&](Window w) { return w.cell == cell; });
    visit(cell, windows.first(end - windows.begin()));
    windows = windows.subspan(end - windows.begin());
  }
}

}  // namespace batteryrul::samples
