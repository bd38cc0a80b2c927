#include "by_steps.h"

#include <cmath>
#include <optional>

#include "batteryrul/core/statistics.h"
#include "verdicts.h"

namespace batteryrul::data {
namespace {

/// So many rows make a level. Fewer low ones are outliers, which end no life.
constexpr size_t kLevelRows = 5;
/// So many show that a record has settled after its opening.
constexpr size_t kSettledRows = 3;
constexpr size_t kMostOpeningRows = 20;
/// No change of rate leaves less than this share of a capacity, but cycling in part does.
constexpr double kPartialShare = 0.7;

class StepJudge {
 public:
  StepJudge(std::span<const double> ages, std::span<const double> values, double gap)
      : ages_(ages), values_(values), gap_(gap), verdicts_(values.size()) {}

  StepFindings judge() && {
    for (now_ = 0; now_ < values_.size(); ++now_) {
      if (!partial_.empty()) {
        sort_by_depth();
        continue;
      }
      if (now_ == 0 || is_step(now_ - 1, now_)) starts_.push_back(now_);
      kept_.push_back(now_);
      // A record that has never stepped has nothing to find, and most are such.
      if (starts_.size() == 1) continue;
      if (find_partial_cycling()) continue;
      find_peak();
      find_opening();
      find_recovery();
    }
    if (partial_.empty()) find_unfinished_end();
    const bool has_lasting_step = partial_.empty() && starts_.size() > 1 && steps_for_good();
    return {std::move(verdicts_).finish(), has_lasting_step};
  }

 private:
  bool is_far(double a, double b) const {
    return std::abs(a - b) > kStepShare * std::max({a, b, values_[kept_.front()]});
  }
  bool is_step(size_t earlier, size_t later) const {
    return ages_[later] - ages_[later - 1] < gap_ && is_far(values_[earlier], values_[later]);
  }
  /// The value of the kept row that lies so many before the last.
  double back(size_t count) const { return values_[kept_[kept_.size() - 1 - count]]; }

  /// Sets aside the kept rows from the place `first` to before `end`.
  void set_aside(size_t first, size_t end, Standing why) {
    for (size_t i = first; i < end; ++i) verdicts_.give(kept_[i], why, now_);
    kept_.erase(kept_.begin() + static_cast<std::ptrdiff_t>(first),
                kept_.begin() + static_cast<std::ptrdiff_t>(end));
  }
  size_t place_of(size_t row) const { return std::ranges::lower_bound(kept_, row) - kept_.begin(); }

  /// Whether the stretch between two steps is short, and far above what follows and precedes it.
  bool is_full_check_up(size_t stretch) const {
    const size_t first = starts_[stretch];
    const size_t end = starts_[stretch + 1];
    return end - first <= kLevelRows && values_[end] < kPartialShare * values_[end - 1] &&
           (first == 0 || values_[first - 1] < kPartialShare * values_[first]);
  }

  /// The second of two such check-ups shows that the cell is cycled in part.
  bool find_partial_cycling() {
    if (starts_.back() != now_ || !is_full_check_up(starts_.size() - 2)) return false;
    const size_t second = starts_[starts_.size() - 2];
    const std::optional<size_t> first = std::exchange(last_check_up_, second);
    if (!first || second - *first < kLevelRows) return false;
    const double level = std::min(values_[*first], values_[second]);
    const auto is_full = [&](double value) { return value > (level + values_[now_]) / 2; };
    const auto seen = values_.first(now_ + 1);
    if (2 * std::ranges::count_if(seen, is_full) > std::ssize(seen)) return false;
    for (size_t row = 0; row <= now_; ++row) {
      verdicts_.give(row, is_full(values_[row]) ? Standing::kComparable : Standing::kPartialDepth,
                     now_);
    }
    partial_.assign(kLevelRows, values_[now_]);
    return true;
  }

  void sort_by_depth() {
    if (values_[now_] > (1 + kStepShare) * median(partial_)) return;
    verdicts_.give(now_, Standing::kPartialDepth, now_);
    partial_[partial_rows_++ % kLevelRows] = values_[now_];
  }

  /// A few high rows, after which the record is back where it was: a slow check-up, or a spike.
  void find_peak() {
    if (starts_.back() != now_ || values_[now_] > values_[now_ - 1]) return;
    size_t high = 0;
    while (high + 2 < kept_.size() && high <= kLevelRows && back(high + 1) > back(0) &&
           is_far(back(high + 1), back(0)))
      ++high;
    const size_t first = kept_.size() - 1 - high;
    if (high == 0 || high > kLevelRows || is_far(back(high + 1), back(0)) ||
        !is_step(kept_[first - 1], kept_[first]))
      return;
    // The way out of one dip and into the next is no peak.
    for (size_t before = 2; before <= std::min(first, kLevelRows); ++before) {
      if (!is_far(values_[kept_[first - before]], values_[kept_[first]])) return;
    }
    set_aside(first, first + high, Standing::kPeak);
  }

  /// Formation cycles or a partial start: a few rows, a step, and then a level that holds.
  void find_opening() {
    const size_t start = starts_.back();
    const size_t opening = place_of(start);
    if (now_ + 1 - start != kSettledRows || opening == 0 || opening > kMostOpeningRows) return;
    const double level = values_[start];
    const double step = std::abs(level - values_[kept_[opening - 1]]);
    if (!is_step(kept_[opening - 1], start) || ages_[now_] - ages_[start] >= 2 * gap_ ||
        std::abs(values_[now_] - level) > step / 4)
      return;
    // A cell that fails at once falls again and again.
    size_t falls = 0;
    size_t rises = 0;
    for (size_t i = 1; i < opening; ++i) {
      if (!is_far(values_[kept_[i - 1]], level)) return;
      if (is_step(kept_[i - 1], kept_[i]))
        ++(values_[kept_[i]] < values_[kept_[i - 1]] ? falls : rises);
    }
    // Formation does not come back up after it has fallen.
    if (falls > 0 && rises > 0 && values_[kept_[opening - 1]] < values_[kept_.front()]) return;
    if (falls >= kSettledRows && 2 * falls >= opening) return;
    opening_.insert(opening_.end(), kept_.begin(),
                    kept_.begin() + static_cast<std::ptrdiff_t>(opening));
    set_aside(0, opening, Standing::kOpening);
    restore_opening(level);
  }

  /// A level that comes back soon was no formation, but the start of a rate test.
  void restore_opening(double level) {
    bool is_restoring = false;
    for (const size_t row : opening_) {
      if (verdicts_[row] != Standing::kOpening) continue;
      if (is_far(values_[row], level)) {
        if (is_restoring)
          verdicts_.give(row, values_[row] < level ? Standing::kDip : Standing::kPeak, now_);
        continue;
      }
      is_restoring = true;
      verdicts_.give(row, Standing::kComparable, now_);
      kept_.insert(std::ranges::lower_bound(kept_, row), row);
    }
  }

  /// A rate test or a cold spell: low rows that began quickly, and that the cell has climbed out
  /// of.
  void find_recovery() {
    constexpr double kRecovered = 0.98;
    constexpr size_t kQuickRows = 20;
    constexpr size_t kLongestClimb = 25;
    if (kept_.size() < 2 * kLevelRows || now_ - starts_.back() > kLongestClimb) return;
    double level = back(0);
    for (size_t i = 1; i < kLevelRows; ++i) level = std::min(level, back(i));
    const size_t end = kept_.size() - kLevelRows;
    size_t first = end;
    size_t far = 0;
    for (; first > 0 && values_[kept_[first - 1]] < kRecovered * level; --first)
      far += is_far(values_[kept_[first - 1]], level) ? 1 : 0;
    if (far < kLevelRows) return;
    if (first == 0) {
      const auto is_level = [&](size_t row) { return !is_far(values_[row], level); };
      if (std::ranges::none_of(opening_, is_level)) return;
      set_aside(0, end, Standing::kDip);
      return restore_opening(level);
    }
    for (size_t i = first; i < std::min(end, first + kQuickRows); ++i) {
      if (is_far(values_[kept_[i]], level)) return set_aside(first, end, Standing::kDip);
    }
  }

  /// The last few rows, after a step to a level that the record has not just had. A fall that
  /// goes on from row to row is a failure, and stays.
  void find_unfinished_end() {
    if (starts_.size() < 2) return;
    const size_t start = starts_.back();
    const size_t first = place_of(start);
    if (first < 2 || now_ - start >= kLevelRows || !is_step(kept_[first - 1], start)) return;
    const double step = std::abs(values_[start] - values_[kept_[first - 1]]);
    for (size_t before = 2; before <= std::min(first, kLevelRows); ++before) {
      const double value = values_[kept_[first - before]];
      if (!is_far(value, values_[start])) return;
      if (before == 2 && std::abs(value - values_[kept_[first - 1]]) > step / 4) return;
    }
    for (size_t row = start; row < now_; ++row) verdicts_.give(row, Standing::kUnfinished, row);
    kept_.resize(first);
  }

  /// Whether the kept rows step between two levels, while the cell is still of use.
  bool steps_for_good() const {
    const auto level_at = [&](size_t first) {
      std::vector<double> some;
      for (size_t i = first; i < first + kLevelRows; ++i) some.push_back(values_[kept_[i]]);
      return median(std::move(some));
    };
    for (size_t i = kLevelRows; i + kLevelRows <= kept_.size(); ++i) {
      if (!is_step(kept_[i - 1], kept_[i])) continue;
      const double before = level_at(i - kLevelRows);
      if (before < kPartialShare * values_[kept_.front()]) return false;
      if (is_far(before, level_at(i)) && is_far(before, values_[kept_[i + kLevelRows - 1]]) &&
          is_far(values_[kept_[i - kLevelRows]], level_at(i)))
        return true;
    }
    return false;
  }

  std::span<const double> ages_;
  std::span<const double> values_;
  double gap_;
  Verdicts verdicts_;
  size_t now_ = 0;
  /// The rows that are comparable so far, and those that were set aside as the opening.
  std::vector<size_t> kept_;
  std::vector<size_t> opening_;
  /// The first row, and each that follows a step.
  std::vector<size_t> starts_;
  std::optional<size_t> last_check_up_;
  /// The latest capacities of a cell that is cycled in part.
  std::vector<double> partial_;
  size_t partial_rows_ = 0;
};

}  // namespace

StepFindings judge_by_steps(std::span<const double> ages, std::span<const double> values,
                            double check_up_gap) {
  return StepJudge(ages, values, check_up_gap).judge();
}

}  // namespace batteryrul::data
