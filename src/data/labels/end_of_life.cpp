#include "end_of_life.h"

#include <algorithm>

#include "batteryrul/data/check_ups.h"
#include "by_steps.h"

namespace batteryrul::data {
namespace {

/// The rows that have a value.
struct Measured {
  std::vector<double> cycles;
  std::vector<double> values;
  std::vector<bool> whole;

  Measured(const RawCell& raw, const std::vector<double>& health, size_t first_row) {
    for (size_t row = first_row; row < health.size(); ++row) {
      if (std::isnan(health[row]) || raw.cell.is_set_aside(row)) continue;
      cycles.push_back(raw.cell.cycles()[row]);
      values.push_back(health[row]);
      whole.push_back(!raw.is_partial(row));
    }
  }

  /// On the line from the row before, to a thousandth of a cycle.
  double crossing(size_t row, double threshold) const {
    if (row == 0) return cycles[0];
    const double share = (values[row - 1] - threshold) / (values[row - 1] - values[row]);
    const double cycle = std::lerp(cycles[row - 1], cycles[row], share);
    return std::min(std::round(cycle * 1000) / 1000, cycles[row]);
  }

  /// Whether the three rows up to `row` each fell by a step: a failure, which no rest undoes.
  bool collapses_at(size_t row, double full) const {
    constexpr size_t kFalls = 3;
    for (size_t i = 0; i < kFalls; ++i) {
      if (row <= i || values[row - i - 1] - values[row - i] <= kStepShare * full) return false;
    }
    return true;
  }

  /// Tests are often stopped at the threshold. Far below it, the last cycle is only a dip.
  bool stops_at(double threshold, double full) const {
    constexpr double kNearlyThere = 0.005;
    constexpr double kJustPast = 0.05;
    const auto last_whole = std::find(whole.rbegin(), whole.rend(), true);
    if (last_whole == whole.rend()) return false;
    const double last = values[whole.rend() - last_whole - 1];
    return last <= threshold + kNearlyThere * full && last >= threshold - kJustPast * full;
  }
};

}  // namespace

std::optional<double> find_end_of_life(RawCell& raw, const std::vector<double>& health,
                                       size_t first_row, double threshold, double full,
                                       const ReadOptions& options) {
  // 0.8 * 1.1 is not the double that 0.88 reads as.
  threshold *= 1 + 1e-12;
  const Measured rows(raw, health, first_row);
  // Callers of the library change eol_run alone.
  const bool interpolates = options.interpolates_life && options.eol_run == ReadOptions().eol_run;
  const double gap = raw.check_up_gap();
  const auto at_check_up = [&](size_t row) {
    return interpolates && rows.whole[row] && is_check_up(rows.cycles, row, gap);
  };
  const auto by_check_ups = [&](double crossing) {
    add_note(raw.cell.notes, {"the end of life is interpolated between two check-ups "
                              "(--eol-run counts rows instead)"});
    return crossing;
  };
  std::vector<LowCheckUp>& lows = raw.cell.low_check_ups;
  int64_t run = 0;
  bool run_has_check_up = false;
  for (size_t row = 0; row < rows.values.size(); ++row) {
    run = rows.values[row] <= threshold ? run + 1 : 0;
    run_has_check_up = run > 0 && (run_has_check_up || at_check_up(row));
    if (run_has_check_up) {
      lows.push_back({rows.cycles[row], rows.crossing(row + 1 - run, threshold), run > 1});
      if (run > 1) return by_check_ups(lows.back().crossing);
    } else if (run == options.eol_run) {
      return rows.cycles[row + 1 - run];
    } else if (run > 1 && interpolates && options.finds_comparable &&
               rows.collapses_at(row, full)) {
      lows.push_back({rows.cycles[row], rows.cycles[row + 1 - run], false});
      if (row + 1 == rows.values.size()) return lows.back().crossing;
    }
  }
  if (run_has_check_up) return by_check_ups(lows.back().crossing);
  if (!options.eol_at_stop || !rows.stops_at(threshold, full)) return std::nullopt;
  // A cell that is just above the threshold at a check-up may stay there for hundreds of cycles.
  if (at_check_up(rows.values.size() - 1)) return std::nullopt;
  return (raw.cell.standings.empty() ? raw.cell.cycles() : rows.cycles).back() + 1;
}

}  // namespace batteryrul::data
