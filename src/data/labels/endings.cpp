#include "endings.h"

#include <algorithm>

#include "batteryrul/core/statistics.h"
#include "batteryrul/core/text.h"
#include "batteryrul/data/check_ups.h"
#include "end_rule.h"
#include "trend.h"

namespace batteryrul::data {
namespace {

using Kind = Ending::Kind;

constexpr double kTimesTheUsual = 2.5;

/// A record's comparable rows, followed by those that are not confirmed yet.
struct Tail {
  explicit Tail(const Cell& cell) : threshold(cell.threshold()) {
    const std::vector<double>* health = cell.find("soh");
    for (size_t row = 0; health != nullptr && row < cell.size(); ++row) {
      const bool is_unconfirmed = cell.standing(row) == Standing::kUnconfirmed;
      if (!is_unconfirmed && (cell.is_set_aside(row) || std::isnan((*health)[row]))) continue;
      rows.push_back(row);
      ages.push_back(cell.cycles()[row]);
      // A capacity of zero is stored as missing.
      sohs.push_back(std::isnan((*health)[row]) ? 0 : (*health)[row]);
      if (!is_unconfirmed) confirmed = rows.size();
    }
  }

  bool is_judged() const { return confirmed > 0 && rows.size() > 1 && !std::isnan(threshold); }
  /// The place of the first row that no later one confirms.
  size_t newest() const { return std::min(confirmed, rows.size() - 1); }
  bool is_low() const { return sohs.back() <= threshold; }
  double last_gap() const { return ages.back() - ages[ages.size() - 2]; }

  /// Of the low rows that it ends in.
  size_t first_low() const {
    size_t first = rows.size() - 1;
    while (first > 0 && sohs[first - 1] <= threshold) --first;
    return first;
  }

  double end_of_life() const {
    const size_t first = first_low();
    return is_check_up(ages, first) ? crossing_before(ages, sohs, first, threshold) : ages[first];
  }

  double threshold;
  std::vector<size_t> rows;
  std::vector<double> ages;
  std::vector<double> sohs;
  size_t confirmed = 0;
};

/// What the cells of a test say of one another.
class Cohort {
 public:
  explicit Cohort(const std::vector<Cell>& cells) {
    double oldest = 0;
    std::vector<double> first_falls;
    std::vector<double> ages;
    // For each low cell, an age that shows its fall to be old, and the fall across the threshold.
    std::vector<std::pair<double, double>> crossings;
    for (const Cell& cell : cells) {
      const Tail tail(cell);
      if (!tail.is_judged()) continue;
      oldest = std::max(oldest, ages.emplace_back(tail.ages.back()));
      if (const size_t low = tail.first_low(); tail.is_low() && low > 0)
        crossings.emplace_back(tail.ages[low] + tail.last_gap(),
                               tail.sohs[low - 1] - tail.sohs[low]);
      if (tail.is_low() || cell.ending.kind == Kind::kFailed || cell.ending.kind == Kind::kStopped)
        continue;
      running_ages_.push_back(tail.ages.back());
      if (tail.rows.size() == 2) first_falls.push_back(tail.sohs[0] - tail.sohs[1]);
    }
    reached_by_most_ = running_ages_.empty() ? oldest : quantile(running_ages_, 0.25);
    if (2 * first_falls.size() > running_ages_.size()) first_fall_ = median(std::move(first_falls));
    const double late = crossings.empty() ? 0 : quantile(ages, 0.75);
    std::vector<double> falls;
    for (const auto& [age, fall] : crossings) {
      if (age < late) falls.push_back(fall);
    }
    if (falls.size() > 1) usual_crossing_ = median(std::move(falls));
  }

  bool ran_on_after(const Tail& tail) const {
    constexpr double kLeastShare = 0.1;
    constexpr double kMargin = 1.5;
    return reached_by_most_ - tail.ages.back() >
           std::max(kLeastShare * tail.ages.back(), kMargin * tail.last_gap());
  }

  /// Whether a running cell is as old, so that both may only cycle more slowly than the others.
  bool keeps_pace_with(const Tail& tail) const {
    constexpr double kNear = 0.02;
    return std::ranges::any_of(
        running_ages_, [&](double age) { return std::abs(age - tail.ages.back()) <= kNear * age; });
  }

  /// Whether a worn cell's fall across the threshold between two check-ups is the knee that it
  /// looks like: the test is over, or other cells have ended so.
  bool ends_in_a_knee(const Tail& tail) const {
    constexpr double kSteepestKnee = 0.25;
    constexpr double kLeastWear = 0.4;
    constexpr double kLeastGap = 0.03;
    const double before = tail.sohs[tail.newest() - 1];
    const double fall = before - tail.sohs.back();
    return tail.is_low() && fall <= kSteepestKnee &&
           tail.last_gap() >= kLeastGap * tail.ages.back() &&
           tail.sohs.front() - before >= kLeastWear * (tail.sohs.front() - tail.threshold) &&
           (running_ages_.empty() || fall <= kTimesTheUsual * usual_crossing_);
  }

  /// What cells have lost at their first check-up, if the test has come no further. Else NaN.
  double first_fall() const { return first_fall_; }

 private:
  std::vector<double> running_ages_;
  double reached_by_most_ = 0;
  double first_fall_ = NAN;
  double usual_crossing_ = 0;
};

/// The place of the first row of a sudden fall that the record ends in; 0 if there is none.
size_t sudden_fall_in(const Tail& tail, const Cohort& cohort) {
  constexpr double kLeastFall = 0.03;
  constexpr double kTimesTheScatter = 5;
  constexpr size_t kRowsBefore = 3;
  constexpr size_t kRowsOfScatter = 30;
  const size_t first = tail.newest();
  if (tail.sohs[first - 1] <= tail.threshold || cohort.ends_in_a_knee(tail)) return 0;
  const double fall = tail.sohs[first - 1] - tail.sohs.back();
  double usual = cohort.first_fall();
  double scatter = 0;
  if (first > 1) {
    // A knee has begun to show in the rows before.
    usual = 0;
    for (size_t from = first - std::min(first, kRowsBefore + 1); from + 1 < first; ++from) {
      usual = std::max(usual, (tail.sohs[from] - tail.sohs[first - 1]) /
                                  (tail.ages[first - 1] - tail.ages[from]));
    }
    usual *= tail.ages.back() - tail.ages[first - 1];
    const auto before = std::span(tail.sohs).first(first);
    if (first > 2 * kRowsBefore)
      scatter = scatter_of(before.last(std::min(first, kRowsOfScatter)), 1);
  }
  const bool is_sudden = fall - usual > std::max(kLeastFall, kTimesTheScatter * scatter) &&
                         fall > kTimesTheUsual * usual;
  return is_sudden ? first : 0;
}

void set_aside_after(double age, Standing standing, Cell& cell) {
  cell.standings.resize(cell.size());
  for (size_t row = 0; row < cell.size(); ++row) {
    if (cell.cycles()[row] > age && !cell.is_set_aside(row)) cell.standings[row] = standing;
  }
  if (cell.end_of_life > age) cell.end_of_life.reset();
  std::erase_if(cell.low_check_ups, [&](const LowCheckUp& low) { return low.cycle > age; });
}

void settle(Cell& cell, const Cohort& cohort, bool doubts_sudden_falls) {
  Ending& ending = cell.ending;
  const Tail tail(cell);
  const bool is_over = ending.kind == Kind::kFailed || ending.kind == Kind::kStopped;
  if (is_over && std::isnan(ending.age)) ending.age = cell.cycles().back();
  if (!tail.is_judged()) return;
  const size_t fall = doubts_sudden_falls ? sudden_fall_in(tail, cohort) : 0;
  const bool has_ended =
      tail.is_low() &&
      (ending.kind == Kind::kFailed || (ending.kind == Kind::kStopped && fall == 0) ||
       (ending.kind == Kind::kUnknown && cohort.ran_on_after(tail) &&
        (fall == 0 || !cohort.keeps_pace_with(tail))));
  if (has_ended) {
    if (cell.end_of_life.value_or(INFINITY) > tail.ages.back()) {
      if (!is_over) ending.reason = "its record ends below the threshold, and the test ran on";
      cell.end_of_life = tail.end_of_life();
    }
    ending.kind = Kind::kFailed;
  } else if (fall > 0) {
    set_aside_after(tail.ages[fall - 1], Standing::kUnconfirmed, cell);
    cell.end_of_life.reset();
    if (is_over) return;
    const double rate =
        (tail.sohs[fall - 1] - tail.sohs.back()) / (tail.ages.back() - tail.ages[fall - 1]);
    ending = {Kind::kUnconfirmed,
              tail.ages[fall - 1] + (tail.sohs[fall - 1] - tail.threshold) / rate,
              concat("its SOH fell suddenly to ", rounded_text(100 * tail.sohs.back(), 3), "% at ",
                     rounded_text(tail.ages.back(), 6), ", which no later row confirms yet")};
  }
  if (!cell.end_of_life || !(ending.kind == Kind::kFailed || ending.kind == Kind::kStopped) ||
      *cell.end_of_life > ending.age)
    return;
  ending.kind = Kind::kFailed;
  ending.age = *cell.end_of_life;
}

}  // namespace

void settle_endings(std::vector<Cell>& cells, bool doubts_sudden_falls) {
  for (Cell& cell : cells) {
    if (cell.ending.kind == Kind::kStopped && cell.ending.age < cell.cycles().back())
      set_aside_after(cell.ending.age, Standing::kByHand, cell);
  }
  const Cohort cohort(cells);
  for (Cell& cell : cells) settle(cell, cohort, doubts_sudden_falls);
}

}  // namespace batteryrul::data
