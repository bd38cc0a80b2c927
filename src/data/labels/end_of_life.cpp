#include "end_of_life.h"

#include <algorithm>

#include "batteryrul/data/check_ups.h"
#include "life_doubts.h"
#include "reference.h"
#include "trend.h"

namespace batteryrul::data {
namespace {

/// An end of life, and the row that settles it.
struct End {
  double age;
  size_t row;
};

class EndFinder {
 public:
  EndFinder(RawCell& raw, const Measured& rows, double threshold, double full,
            const ReadOptions& options)
      : raw_(raw), rows_(rows), threshold_(threshold), full_(full), options_(options) {}

  std::optional<double> find() {
    if (judges_ && is_scattered(rows_.values) && !is_check_up_at(rows_.values.size() - 1)) {
      lows_before_ = {0};
      for (size_t row = 0; row < rows_.values.size(); ++row)
        lows_before_.push_back(lows_before_.back() + (is_low(row) ? 1 : 0));
    }
    const auto first_end = [&](size_t from) {
      return lows_before_.empty() ? by_rows(from) : by_majority(from);
    };
    std::optional<End> end = first_end(0);
    while (end && judges_) {
      const std::optional<size_t> revival = revival_after(*end);
      if (!revival) break;
      add_warning(raw_.cell.notes,
                  "the capacity falls to the threshold and then runs on above it, so that was not "
                  "taken as the end of life; --comparable all takes the first fall");
      end = first_end(*revival);
    }
    if (end) return end->age;
    return lows_before_.empty() ? at_stop() : std::nullopt;
  }

 private:
  bool is_low(size_t row) const { return rows_.values[row] <= threshold_; }
  bool is_check_up_at(size_t row) const {
    return interpolates_ && rows_.whole[row] && is_check_up(rows_.cycles, row, gap_);
  }

  End by_check_ups(size_t row) {
    add_note(raw_.cell.notes, {"the end of life is interpolated between two check-ups "
                               "(--eol-run counts rows instead)"});
    return {lows_.back().crossing, row};
  }

  End by_run(size_t first, size_t row) {
    double age = rows_.cycles[first];
    if (interpolates_ && first > 0 && rows_.follows_aside[first])
      age = std::min(std::ceil(rows_.crossing(first, threshold_)), age);
    for (size_t each = std::max<size_t>(first, 1); interpolates_ && each <= row; ++each) {
      if (!rows_.follows_aside[each] ||
          rows_.cycles[each] - rows_.cycles[each - 1] <= kDoubtfulShare * age)
        continue;
      add_warning(raw_.cell.notes,
                  "the end of life lies among many cycles that were set aside; check it with "
                  "`inspect --plot`");
    }
    lows_.push_back({rows_.cycles[row], age, true});
    return {age, row};
  }

  std::optional<End> by_rows(size_t from) {
    LowRun run(options_.eol_run);
    for (size_t row = from; row < rows_.values.size(); ++row) {
      run.add(is_low(row), is_low(row) && is_check_up_at(row));
      const size_t first = row + 1 - run.length();
      const bool is_last = row + 1 == rows_.values.size();
      if (run.has_check_up()) {
        lows_.push_back({rows_.cycles[row], rows_.crossing(first, threshold_), run.length() > 1});
        if (run.ends_life(is_last)) return by_check_ups(row);
      } else if (run.ends_life(is_last)) {
        return by_run(first, row);
      } else if (run.length() > 1 && judges_ && rows_.collapses_at(row, full_)) {
        lows_.push_back({rows_.cycles[row], rows_.cycles[first], false});
        if (is_last) return End{lows_.back().crossing, row};
      }
    }
    return std::nullopt;
  }

  /// A row by which the cell has been above the threshold again for longer than a rest lifts it.
  std::optional<size_t> revival_after(const End& end) const {
    constexpr size_t kFewestCycles = 20;
    size_t count = 0;
    double span = 0;
    for (size_t row = end.row + 1; row < rows_.values.size(); ++row) {
      if (lows_before_.empty() ? is_low(row) : is_mostly_low(row)) continue;
      count += is_check_up_at(row) ? kFewestCycles / 2 : 1;
      span += rows_.cycles[row] - rows_.cycles[row - 1];
      if (count >= kFewestCycles && span > kDoubtfulShare * end.age) return row;
    }
    return std::nullopt;
  }

  static size_t half_window(size_t row) { return std::max(kLevelRows - 1, row / 20); }

  /// Scattered estimates are past the threshold once most of the last tenth of them are.
  bool is_mostly_low(size_t row) const {
    const size_t half = half_window(row);
    return row >= 2 * half && lows_before_[row + 1] - lows_before_[row - 2 * half] > half;
  }

  std::optional<End> by_majority(size_t from) {
    const size_t size = rows_.values.size();
    for (size_t row = from; row < size; ++row) {
      if (!is_mostly_low(row)) continue;
      lows_.push_back({rows_.cycles[row], rows_.cycles[row - half_window(row)], true});
      return End{lows_.back().crossing, row};
    }
    // A record that stops soon after the threshold has fewer rows to show it.
    for (size_t half = size / 20; half >= kLevelRows - 1; --half) {
      if (lows_before_[size] - lows_before_[size - 1 - 2 * half] > half + 1)
        return End{rows_.cycles[size - 1 - half], size - 1};
    }
    return std::nullopt;
  }

  std::optional<double> at_stop() const {
    if (!options_.eol_at_stop || !rows_.stops_at(threshold_, full_)) return std::nullopt;
    // A cell that is just above the threshold at a check-up may stay there for hundreds of cycles.
    if (is_check_up_at(rows_.values.size() - 1)) return std::nullopt;
    return (raw_.cell.standings.empty() ? raw_.cell.cycles() : rows_.cycles).back() + 1;
  }

  RawCell& raw_;
  const Measured& rows_;
  double threshold_;
  double full_;
  const ReadOptions& options_;
  // Callers of the library change eol_run alone.
  bool interpolates_ = options_.interpolates_life && options_.eol_run == ReadOptions().eol_run;
  bool judges_ = interpolates_ && options_.finds_comparable;
  double gap_ = raw_.check_up_gap();
  /// For each row of a scattered record; else empty.
  std::vector<size_t> lows_before_;
  std::vector<LowCheckUp>& lows_ = raw_.cell.low_check_ups;
};

}  // namespace

std::optional<double> find_end_of_life(RawCell& raw, const std::vector<double>& health,
                                       size_t first_row, double threshold, double full,
                                       const ReadOptions& options) {
  const Measured rows(raw, health, first_row);
  // 0.8 * 1.1 is not the double that 0.88 reads as.
  const std::optional<double> end =
      EndFinder(raw, rows, threshold * (1 + 1e-12), full, options).find();
  warn_of_doubtful_life(raw, rows, {first_row, threshold, full, end}, options);
  return end;
}

}  // namespace batteryrul::data
