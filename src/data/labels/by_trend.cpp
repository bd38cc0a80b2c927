#include "by_trend.h"

#include <cmath>

#include "batteryrul/data/check_ups.h"
#include "cells/raw_cell.h"
#include "shifts.h"
#include "verdicts.h"

namespace batteryrul::data {
namespace {

/// No slower rate gives more capacity than this share.
constexpr double kMostHigher = 0.3;

/// Shifts cut the record into stretches. The comparable ones are the chain of them that leaves the
/// least shift unexplained.
class TrendJudge {
 public:
  TrendJudge(std::span<const double> ages, std::span<const double> values, double gap)
      : ages_(ages), values_(values), gap_(gap), verdicts_(values.size()) {}

  TrendFindings judge() && {
    for (now_ = 0; now_ < values_.size(); ++now_) {
      trend_.add(values_[now_]);
      if (const auto excursion = trend_.excursion(finder_.settled())) take_out(*excursion);
      // Lengths and scatter are weighed again as the record grows, ever more seldom.
      if (finder_.look() || (finder_.settled() > 0 && now_ % (8 + now_ / 256 * 8) == 0))
        choose_chain();
    }
    if (const std::optional<Shift> step = values_.empty() ? std::nullopt : trend_.last_step();
        step && !spans_check_ups(*step)) {
      for (size_t row = trend_.rows[step->to]; row < now_; ++row)
        verdicts_.give(row, Standing::kUnconfirmed, row);
    }

    TrendFindings found{std::move(verdicts_).finish()};
    for (size_t i = 1; i < chain_.size(); ++i) {
      const double size = std::abs(left_between(chain_[i - 1], chain_[i]));
      const Shift& shift = shifts_[chain_[i - 1]];
      // A rise after much fade is what a rest gives back.
      if (shift.size > 0 && trend_.levels[shift.to] < trend_.levels.front() - shift.size) continue;
      if (!shift.is_abrupt() && size < 2 * trend_.tolerance_at(shift.from).noise) continue;
      if (shift.size < 0 && !shift.is_abrupt() && rise_before(shift) > size / 3) continue;
      // Between check-ups, the fade itself often bends by more than the scatter.
      if (spans_check_ups(shift) ? shift.is_abrupt() && size > kStepShare / 2
                                 : size > 1.2 * kLeastShift)
        found.lasting_shifts.push_back(age_at(shift.from));
    }
    return found;
  }

 private:
  double age_at(size_t place) const { return ages_[trend_.rows[place]]; }
  bool spans_check_ups(const Shift& shift) const {
    return ages_[trend_.rows[shift.to]] - ages_[trend_.rows[shift.to] - 1] >= gap_;
  }

  /// What a rest has just given back, and the shift may only take again.
  double rise_before(const Shift& shift) const {
    const auto rows = std::span(trend_.levels).first(shift.from + 1);
    return rows.back() - std::ranges::min(rows.last(std::min(rows.size(), 2 * kLevelRows)));
  }

  /// A few low cycles are outliers, which stay, as they end no life. Low check-ups would.
  void take_out(const Shift& excursion) {
    const size_t first = trend_.rows[excursion.from] + 1;
    bool is_aside = excursion.size > 0 || now_ - first >= kLevelRows;
    for (size_t row = now_ - std::min(now_, 2 * kLevelRows); row <= now_; ++row)
      is_aside |= is_check_up(ages_, row, gap_);
    for (size_t row = first; is_aside && row < now_; ++row) {
      if (is_settled_[row] || (excursion.size > 0 && values_[row] < values_[now_])) continue;
      verdicts_.give(row, excursion.size > 0 ? Standing::kPeak : Standing::kDip, now_);
      is_settled_[row] = true;
    }
    trend_.drop(excursion);
  }

  /// Whether the rows before this stretch may be formation, or a start from part of a charge.
  bool may_open(size_t stretch) const {
    constexpr size_t kMostRows = 60;
    const Shift& shift = shifts_[stretch - 1];
    if (shift.to > kMostRows || !shift.is_abrupt()) return false;
    const double higher = trend_.levels[shift.from / 2] - trend_.levels[shift.to];
    if (spans_check_ups(shift)) return shift.to == 1 && std::abs(higher) > kMostHigher;
    if (shift.to <= kLevelRows) return true;
    if (shift.size > 0) return trend_.levels[1] < trend_.levels[shift.to] + kLeastShift / 2;
    return higher < kMostHigher && 2 * shift.to < trend_.rows.size();
  }

  /// A rest gives capacity back at once, which then goes again little by little.
  bool is_rest(const Shift& leaving, const Shift& returning) const {
    const auto& [fall, rise] =
        leaving.size < 0 ? std::tie(leaving, returning) : std::tie(returning, leaving);
    double jump = 0;
    for (size_t place = rise.from; place < rise.to; ++place)
      jump = std::max(jump, trend_.levels[place + 1] - trend_.levels[place]);
    return jump > 0.6 * rise.size && jump < kLargestJump && fall.to - fall.from > 3;
  }

  /// How far a stretch is shifted from an earlier one. One that is back at the same level has come
  /// back, even if a shift between them was missed.
  double left_between(size_t former, size_t own) const {
    const double shifted = offsets_[own] - offsets_[former];
    const double apart = trend_.levels[shifts_[own - 1].to] - trend_.levels[shifts_[former].from];
    return former + 1 < own && std::abs(apart) < std::abs(shifted) ? apart : shifted;
  }

  /// That a shift has no cause counts for more than its size.
  static double cost_of_shift(double size) { return std::min(size, kLeastShift + size / 4); }

  double cost_of_rows(size_t rows) const {
    constexpr double kCostOfAll = 0.05;
    return kCostOfAll * static_cast<double>(rows) / static_cast<double>(trend_.rows.size());
  }

  /// Two shifts with much fade between them are less likely to have one cause.
  double cost_of_gap(size_t from, size_t to, double shifted) const {
    return cost_of_rows(to - from) +
           0.3 * std::abs(trend_.levels[to] - trend_.levels[from] - shifted);
  }

  void choose_chain() {
    if (const auto former = std::exchange(shifts_, finder_.clear_ones()); former != shifts_)
      chain_.clear();
    offsets_ = {0};
    std::vector<double> costs = {0};
    // The stretch before each in its best chain; itself, if the chain starts there.
    std::vector<size_t> formers = {0};
    for (size_t own = 1; own <= shifts_.size(); ++own) {
      const Shift& entry = shifts_[own - 1];
      offsets_.push_back(offsets_.back() + entry.size);
      costs.push_back(may_open(own)
                          ? std::min(kLeastShift / 8 + cost_of_rows(entry.to), kLeastShift / 2)
                          : INFINITY);
      formers.push_back(own);
      // How far the stretches between lie below and above this one.
      double below = 0;
      double above = 0;
      for (size_t former = own; former-- > 0;) {
        const double left = left_between(former, own);
        const size_t skipped = former + 1 < own ? entry.to - shifts_[former].from : 0;
        // Cold and faults lower a capacity far more often than anything raises it for long.
        const double depth = std::max(below, above);
        const double cost =
            costs[former] +
            cost_of_shift(std::max(0.0, std::abs(left) - std::min(depth / 6, 0.7 * kLeastShift))) +
            (skipped > 0 ? cost_of_gap(shifts_[former].from, entry.to, left) : 0) *
                (above > below ? 3 : 1);
        const bool comes_back =
            skipped == 0 || (std::abs(left) < 0.6 * depth && above < kMostHigher &&
                             !is_rest(shifts_[former], entry));
        if (comes_back && cost < costs[own])
          std::tie(costs[own], formers[own]) = std::pair(cost, former);
        below = std::max(below, offsets_[own] - offsets_[former]);
        above = std::max(above, offsets_[former] - offsets_[own]);
      }
    }
    std::vector<size_t> chain = {shifts_.size()};
    while (formers[chain.front()] != chain.front())
      chain.insert(chain.begin(), formers[chain.front()]);
    if (chain != std::exchange(chain_, chain)) give_verdicts();
  }

  void give_verdicts() {
    size_t row = 0;
    const auto give_up_to = [&](size_t place, Standing standing) {
      for (; row < trend_.rows[place]; ++row) {
        if (!is_settled_[row]) verdicts_.give(row, standing, now_);
      }
    };
    if (chain_.front() > 0) give_up_to(shifts_[chain_.front() - 1].to, Standing::kOpening);
    for (size_t i = 1; i < chain_.size(); ++i) {
      if (chain_[i] == chain_[i - 1] + 1) continue;
      const Shift& leaving = shifts_[chain_[i - 1]];
      give_up_to(leaving.from + 1, Standing::kComparable);
      give_up_to(shifts_[chain_[i] - 1].to, leaving.size < 0 ? Standing::kDip : Standing::kPeak);
    }
    give_up_to(trend_.rows.size() - 1, Standing::kComparable);
  }

  std::span<const double> ages_;
  std::span<const double> values_;
  double gap_;
  Verdicts verdicts_;
  /// The excursions that are set aside, whatever stretch they lie in.
  std::vector<bool> is_settled_ = std::vector<bool>(values_.size());
  size_t now_ = 0;
  Trend trend_;
  ShiftFinder finder_{trend_, ages_, gap_};
  std::vector<Shift> shifts_;
  /// How far each stretch is shifted from the first, and which of them are comparable.
  std::vector<double> offsets_;
  std::vector<size_t> chain_;
};

}  // namespace

TrendFindings judge_by_trend(std::span<const double> ages, std::span<const double> values,
                             double check_up_gap) {
  return TrendJudge(ages, values, check_up_gap).judge();
}

}  // namespace batteryrul::data
