#include "comparable.h"

#include <algorithm>
#include <map>

#include "batteryrul/core/statistics.h"
#include "by_conditions.h"
#include "by_steps.h"

namespace batteryrul::data {
namespace {

constexpr const char* kKeepThem = " (--comparable all keeps them)";

/// Zeros in the middle of a record are faults of the log, but a cell that ends in them is dead.
void restore_final_zeros(RawCell& raw) {
  constexpr size_t kFewestZeros = 5;
  std::vector<double>* capacity = raw.cell.find("capacity_ah");
  if (raw.final_zeros < kFewestZeros || !has_values(capacity)) return;
  std::fill(capacity->end() - static_cast<std::ptrdiff_t>(raw.final_zeros), capacity->end(), 0);
  add_warning(raw.cell.notes,
              "the record ends in cycles of no capacity, which were taken as the cell's death; if "
              "they only pad the table, leave them empty or use --comparable all",
              static_cast<int64_t>(raw.final_zeros));
}

void judge_curves(RawCell& raw) {
  Cell& cell = raw.cell;
  size_t whole = cell.size();
  if (whole > 1 && !raw.cut_short.empty() && raw.cut_short.back() == cell.cycles().back()) --whole;
  cell.standings = judge_by_conditions(std::span(raw.conditions).first(whole),
                                       std::span(*raw.health()).first(whole));
  cell.standings.resize(cell.size(), Standing::kUnfinished);
}

void judge_record(RawCell& raw) {
  Cell& cell = raw.cell;
  const std::vector<double>& health = *raw.health();
  std::vector<size_t> rows;
  std::vector<double> ages;
  std::vector<double> values;
  for (size_t row = 0; row < cell.size(); ++row) {
    if (!(health[row] > 0) || cell.is_set_aside(row)) continue;
    rows.push_back(row);
    ages.push_back(cell.cycles()[row]);
    values.push_back(health[row]);
  }
  const StepFindings found = judge_by_steps(ages, values, raw.check_up_gap());
  cell.standings.resize(cell.size());
  for (size_t i = 0; i < rows.size(); ++i)
    cell.standings[rows[i]] = std::max(cell.standings[rows[i]], found.standings[i]);
  if (!found.has_lasting_step) return;
  add_warning(
      cell.notes,
      "the capacity steps to another level and stays there, which was taken as wear; if the "
      "test changed, mark those cycles \"no\" in a column named comparable, or move the "
      "threshold with --eol-ah");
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
      return "last cycles that are unfinished, or too few to tell a new level, were set aside";
    default:
      return "cycles that the table marks as not comparable were set aside";
  }
}

/// A little formation is usual. Much that is far above the rest may be all that is left of a
/// cell's real capacity.
void warn_of_doubts(RawCell& raw, const std::map<Standing, int64_t>& counts) {
  constexpr double kLeastShare = 0.65;
  constexpr int64_t kUsualOpening = 10;
  Cell& cell = raw.cell;
  const std::vector<double>& health = *raw.health();
  const auto count_of = [&](Standing why) { return counts.contains(why) ? counts.at(why) : 0; };
  double highest_aside = 0;
  double highest_used = 0;
  for (size_t row = 0; row < cell.size(); ++row) {
    if (cell.standing(row) == Standing::kPeak) continue;
    double& highest = cell.is_set_aside(row) ? highest_aside : highest_used;
    highest = std::fmax(highest, health[row]);
  }
  if (highest_used < kLeastShare * highest_aside || count_of(Standing::kOpening) > kUsualOpening ||
      4 * count_of(Standing::kOtherConditions) > std::ssize(health)) {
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
  restore_final_zeros(raw);
  const bool is_stated = raw.is_prepared || !cell.standings.empty();
  if (!is_stated && !raw.conditions.empty()) judge_curves(raw);
  if (!is_stated) judge_record(raw);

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
