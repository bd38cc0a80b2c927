#include "batteryrul/samples/windows.h"

#include <cmath>

#include "batteryrul/core/statistics.h"
#include "batteryrul/core/text.h"
#include "batteryrul/data/check_ups.h"

namespace batteryrul::samples {
namespace {

/// A check-up cannot be expected to fall on a round cycle, so every one counts.
bool is_on_the_beat(const Series& series, int64_t row, const Task& task) {
  return task.score_every == 0 || data::is_check_up(series.cycles, row) ||
         (row > 0 && !series.is_measured(row - 1)) ||
         std::fmod(series.cycles[row] - task.score_from.value_or(0), task.score_every) == 0;
}

bool ends_a_part_of_life(const Series& series, int64_t row, int64_t parts) {
  if (parts == 0) return true;
  const double life = series.cycles[row] + series.target[row];
  const double part = std::max(1.0, std::ceil(series.cycles[row] * parts / life - 1e-9));
  int64_t next = row + 1;
  while (next < series.size() && !series.may_end_window(next)) ++next;
  return part < parts && (next == series.size() || series.cycles[next] > life * part / parts);
}

}  // namespace

Windows labelled_windows(std::span<const Series> series, const Task& task) {
  Windows windows;
  for (int32_t cell = 0; cell < std::ssize(series); ++cell) {
    int64_t known_in_a_row = 0;
    for (int64_t row = 0; row < series[cell].size(); ++row) {
      known_in_a_row = std::isnan(series[cell].target[row]) ? 0 : known_in_a_row + 1;
      const int64_t last = row - task.reach();
      if (known_in_a_row >= task.horizon && last >= task.span() - 1 &&
          !std::ranges::binary_search(series[cell].barred_cycles, series[cell].cycles[last]))
        windows.push_back({cell, static_cast<int32_t>(last)});
    }
  }
  return windows;
}

Windows answered_windows(const Series& series, const Task& task, bool all_cycles) {
  Windows windows;
  for (int32_t last = (all_cycles ? task.span() : series.size()) - 1; last < series.size();
       ++last) {
    if (series.may_end_window(last) || last + 1 == series.size()) windows.push_back({0, last});
  }
  return windows;
}

Windows scored_windows(Windows windows, std::span<const Series> series, const Task& task) {
  std::erase_if(windows, [&](Window window) {
    const Series& cell = series[window.cell];
    const double cycle = cell.cycles[window.last];
    return cycle < task.score_from.value_or(cycle) || !is_on_the_beat(cell, window.last, task) ||
           !ends_a_part_of_life(cell, window.last, task.score_parts);
  });
  return windows;
}

std::string why_nothing_is_scored(const Task& task) {
  if (task.score_parts == 0) return "task.score_from and task.score_every leave no window to score";
  return concat("no cell can be scored, as that takes ", task.span(),
                " rows well before its end of life (see task.score_parts)");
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
