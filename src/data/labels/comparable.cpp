#include "comparable.h"

#include <algorithm>
#include <array>
#include <map>

#include "batteryrul/core/statistics.h"
#include "by_conditions.h"
#include "by_fixed_charge.h"
#include "by_trend.h"
#include "trend.h"

namespace batteryrul::data {
namespace {

constexpr const char* kKeepThem = " (--comparable all keeps them)";

/// The rows that log a zero, or a mere trace of the capacity before them.
std::vector<bool> find_empty_rows(const RawCell& raw) {
  constexpr double kTraceShare = 0.02;
  const std::vector<double>& health = *raw.health();
  std::vector<bool> is_empty(health.size());
  // The last two, so that one wild row makes no traces of the rest.
  std::array<double, 2> live{};
  for (size_t row = 0; row < health.size(); ++row) {
    is_empty[row] = health[row] <= kTraceShare * std::min(live[0], live[1]) ||
                    std::ranges::binary_search(raw.zero_cycles, raw.cell.cycles()[row]);
    if (!is_empty[row] && !std::isnan(health[row])) live = {live[1], health[row]};
  }
  return is_empty;
}

/// Empty rows within a record are faults of the log, but a cell that ends in them is dead. Gives
/// the first row after its death, or else the count of rows.
size_t find_death(RawCell& raw, const std::vector<bool>& is_empty) {
  const std::vector<double>& health = *raw.health();
  size_t death = health.size();
  size_t count = 0;
  for (size_t row = health.size(); row-- > 0 && (is_empty[row] || std::isnan(health[row]));) {
    if (!is_empty[row]) continue;
    death = row;
    ++count;
  }
  if (count > 1 && count < kLevelRows) {
    add_warning(raw.cell.notes,
                "the record ends in a few cycles of no capacity, so the cell may have died",
                static_cast<int64_t>(count));
  }
  if (count < kLevelRows || death == 0) return health.size();
  std::vector<double>* capacity = raw.cell.find("capacity_ah");
  for (size_t row = death; capacity == &health && row < health.size(); ++row) {
    if (is_empty[row] && std::isnan(health[row])) (*capacity)[row] = 0;
  }
  add_warning(raw.cell.notes,
              "the record ends in cycles of no capacity, which were taken as the cell's death; if "
              "they only pad the table, leave them empty or use --comparable all",
              static_cast<int64_t>(count));
  return death;
}

/// The rows that are still comparable, for one judge after another to thin out.
class Candidates {
 public:
  Candidates(RawCell& raw, size_t end) : raw_(raw), end_(end) {}

  template <typename T>
  std::vector<T> of(const std::vector<T>& all) const {
    std::vector<T> own;
    own.reserve(end_);
    for_each([&](size_t row) { own.push_back(all[row]); });
    return own;
  }

  void take(const std::vector<Standing>& verdicts) {
    auto verdict = verdicts.begin();
    for_each([&](size_t row) {
      raw_.cell.standings[row] = std::max(raw_.cell.standings[row], *verdict++);
    });
  }

 private:
  template <typename Action>
  void for_each(Action action) const {
    const std::vector<double>& health = *raw_.health();
    for (size_t row = 0; row < end_; ++row) {
      if (health[row] > 0 && !raw_.cell.is_set_aside(row)) action(row);
    }
  }

  RawCell& raw_;
  size_t end_;
};

/// The curve stops short, or the last discharge falls while the charge before it does not.
bool ends_unfinished(const RawCell& raw) {
  const size_t last = raw.cell.size() - 1;
  if (last == 0) return false;
  if (!raw.cut_short.empty() && raw.cut_short.back() == raw.cell.cycles().back()) return true;
  const std::vector<double>& health = *raw.health();
  return raw.conditions.empty() && !raw.charged_ah.empty() && last > 1 &&
         health[last] / health[last - 1] <
             (1 - kLeastShift) * std::min(raw.charged_ah[last] / raw.charged_ah[last - 1], 1.0);
}

void judge(RawCell& raw, const std::vector<bool>& is_empty, size_t death) {
  Cell& cell = raw.cell;
  const std::vector<double>& health = *raw.health();
  cell.standings.resize(cell.size());
  // One last cycle without a capacity is still charging, but a check-up without one is not.
  const std::vector<double>& ages = cell.cycles();
  const size_t last = cell.size() - 1;
  const bool is_charging =
      last == 0 || (!is_empty[last - 1] && ages[last] - ages[last - 1] < raw.check_up_gap());
  bool is_last = true;
  for (size_t row = death; row-- > 0;) {
    if (std::isnan(health[row]) && !(is_last && is_empty[row] && !is_charging)) continue;
    is_last &= is_empty[row];
    if (is_empty[row]) cell.standings[row] = is_last ? Standing::kUnconfirmed : Standing::kDip;
  }
  if (death == cell.size() && ends_unfinished(raw)) cell.standings.back() = Standing::kUnfinished;

  Candidates rows(raw, death);
  const std::vector<CycleConditions> conditions =
      raw.conditions.empty() ? conditions_in_columns(cell) : raw.conditions;
  if (!conditions.empty()) rows.take(judge_by_conditions(rows.of(conditions), rows.of(health)));
  rows.take(judge_by_fixed_charge(rows.of(health)));
  TrendFindings found = judge_by_trend(rows.of(cell.cycles()), rows.of(health), raw.check_up_gap());
  rows.take(found.standings);
  raw.lasting_shifts = std::move(found.lasting_shifts);
}

/// A prepared table may have been cut at an earlier age, and its labels would then tell of the
/// cycles that are gone. They stand only if they were all known at its last row.
void judge_prepared(RawCell& raw, const std::vector<bool>& is_empty, size_t death) {
  std::vector<Standing>& standings = raw.cell.standings;
  standings.resize(raw.cell.size());
  const std::vector<Standing> stated = standings;
  const bool has_settled = std::ranges::count(stated, Standing::kComparable) > 0;
  for (Standing& each : standings) {
    // The currents and voltages that decided these are not in the table.
    const bool is_by_conditions =
        each == Standing::kPartialDepth || each == Standing::kOtherConditions;
    if (each < Standing::kUnfinished && !(is_by_conditions && has_settled))
      each = Standing::kComparable;
  }
  judge(raw, is_empty, death);
  if (stated.back() != Standing::kComparable && stated.back() < Standing::kPartialDepth) return;
  if (!has_settled) return;
  for (size_t row = 0; row < stated.size(); ++row) {
    if (standings[row] != Standing::kUnconfirmed || stated[row] > Standing::kInHindsight)
      standings[row] = stated[row];
  }
}

const char* reason_for(Standing standing) {
  switch (standing) {
    case Standing::kOpening:
      return "first cycles at another level than the rest, as in formation, were set aside";
    case Standing::kDip:
      return "cycles in a dip that the cell came out of, as in a rate test, were set aside";
    case Standing::kPeak:
      return "cycles far above those around them, as slow check-ups are, were set aside";
    case Standing::kPartialDepth:
      return "partial cycles were set aside, and the full check-ups between them were used";
    case Standing::kOtherConditions:
      return "cycles at another current or other voltage limits than most were set aside";
    case Standing::kUnfinished:
      return "last cycles that are unfinished were set aside";
    case Standing::kUnconfirmed:
      return "last cycles that are too few to confirm a new level were set aside";
    default:
      return "cycles that the table marks as not comparable were set aside";
  }
}

/// Whether rows recur far above the others that are not simply two discharges in one.
bool may_be_cycled_in_part(const Cell& cell, const std::vector<double>& health) {
  constexpr double kFarAbove = 1.35;
  int64_t count = 0;
  for (size_t row = 1; row < cell.size(); ++row) {
    if (cell.standing(row) != Standing::kPeak || cell.is_set_aside(row - 1)) continue;
    const double ratio = health[row] / health[row - 1];
    count += ratio > kFarAbove && std::abs(ratio - 2) > 0.25 ? 1 : 0;
  }
  return count > 2;
}

/// A little formation is usual. Much that is far above the rest may be all that is left of a
/// cell's real capacity.
void warn_of_doubts(RawCell& raw, const std::map<Standing, int64_t>& counts) {
  constexpr double kLeastShare = 0.65;
  constexpr int64_t kUsualOpening = 10;
  Cell& cell = raw.cell;
  const std::vector<double>& health = *raw.health();
  const auto count_of = [&](Standing why) { return counts.contains(why) ? counts.at(why) : 0; };
  if (count_of(Standing::kPartialDepth) > std::ssize(health) / 2) {
    return add_warning(cell.notes,
                       "most cycles are partial, so the life rests on the full check-ups alone; "
                       "check them with `inspect --plot`, and see --comparable all");
  }
  int64_t aside = 0;
  for (const auto& [why, count] : counts) aside += count;
  std::vector<double> opening;
  double highest_used = 0;
  for (size_t row = 0; row < cell.size(); ++row) {
    if (!cell.is_set_aside(row)) highest_used = std::fmax(highest_used, health[row]);
    if (highest_used == 0 && !std::isnan(health[row])) opening.push_back(health[row]);
  }
  if (highest_used < kLeastShare * median(opening) ||
      count_of(Standing::kOpening) > kUsualOpening ||
      (3 * aside > std::ssize(health) && aside > std::ssize(opening) + 1) ||
      may_be_cycled_in_part(cell, health)) {
    add_warning(
        cell.notes,
        "the cycles that were set aside are many, or far larger than those used; check them "
        "with `inspect --plot`, and see --comparable all and --nominal-ah");
  }
}

}  // namespace

void find_comparable_cycles(RawCell& raw, const ReadOptions& options) {
  Cell& cell = raw.cell;
  if (!options.finds_comparable || !raw.health()) return cell.standings.clear();
  const std::vector<bool> is_empty = find_empty_rows(raw);
  const size_t death = find_death(raw, is_empty);
  const bool is_stated = raw.is_prepared || !cell.standings.empty();
  if (!is_stated) judge(raw, is_empty, death);
  if (raw.is_prepared) judge_prepared(raw, is_empty, death);

  std::map<Standing, int64_t> counts;
  for (size_t row = 0; row < cell.standings.size(); ++row) {
    if (cell.is_set_aside(row)) ++counts[cell.standings[row]];
  }
  for (const auto& [why, count] : counts)
    add_count(cell.notes, concat(reason_for(why), kKeepThem), count);
  if (!is_stated && !counts.empty()) warn_of_doubts(raw, counts);
  if (std::ranges::count(cell.standings, Standing::kComparable) == std::ssize(cell.standings))
    cell.standings = std::vector<Standing>();
}

std::vector<double> comparable_values(const Cell& cell, std::vector<double> values) {
  for (size_t row = 0; row < cell.standings.size(); ++row) {
    if (cell.is_set_aside(row)) values[row] = kMissing;
  }
  return values;
}

}  // namespace batteryrul::data
