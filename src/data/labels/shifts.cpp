#include "shifts.h"

#include <algorithm>
#include <cmath>

#include "batteryrul/core/statistics.h"

namespace batteryrul::data {

/// Whether far more ageing lies within the shift than the rows after it show, as between two groups
/// of check-ups.
bool ShiftFinder::spans_a_hole(const Shift& shift) const {
  constexpr double kHoleFactor = 10;
  const auto between = [&](size_t from, size_t to) {
    return ages_[trend_.rows[to]] - ages_[trend_.rows[from]];
  };
  const double usual =
      std::min(between(shift.to, shift.to + 1), between(shift.to + 1, shift.to + 2));
  return between(shift.from, shift.to) >
         kHoleFactor * usual * static_cast<double>(shift.to - shift.from) + gap_;
}

bool ShiftFinder::look() {
  constexpr size_t kMostShifts = 200;
  bool is_found = false;
  for (const size_t width : {1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128}) {
    if ((width >= 8 && trend_.rows.size() % (width / 4) != 0) || found_.size() == kMostShifts)
      continue;
    // A ramp shows in part before it shows whole.
    const bool may_grow = !found_.empty() && !found_.back().is_abrupt() &&
                          width <= 4 * (found_.back().to - found_.back().from);
    const size_t before = found_.size() - (may_grow ? 1 : 0);
    std::optional<Shift> shift = trend_.shift(width, before > 0 ? found_[before - 1].to : 0);
    if (shift && shift->from < settled()) {
      const bool has_grown = shift->size / found_.back().size > 1.1 && !spans_a_hole(*shift);
      if (has_grown) found_.pop_back();
      if (!has_grown) shift = trend_.shift(width, settled());
    }
    if (!shift || spans_a_hole(*shift)) continue;
    found_.push_back(*shift);
    is_found = true;
  }
  return is_found;
}

std::vector<Shift> ShiftFinder::clear_ones() const {
  constexpr size_t kRows = 400;
  constexpr size_t kManyShifts = 12;
  // What is far below the first capacity is of a dead cell, whose record is erratic.
  const double dead = trend_.levels[std::min(found_.front().to, kLevelRows)] - 0.6;
  std::vector<double> unshifted = {0};
  auto shift = found_.begin();
  for (size_t place = 1; place < std::min(trend_.levels.size(), kRows); ++place) {
    if (shift != found_.end() && shift->to < place) ++shift;
    const bool is_within = shift != found_.end() && shift->from < place;
    if (!is_within && trend_.levels[place] > dead)
      unshifted.push_back(unshifted.back() + trend_.levels[place] - trend_.levels[place - 1]);
  }
  double least = Tolerance(unshifted).least;
  // Small shifts that keep coming are this record's scatter too.
  if (found_.size() >= kManyShifts) {
    std::vector<double> sizes;
    for (const Shift& each : found_) sizes.push_back(std::abs(each.size));
    least = std::max(least, std::min(2 * median(std::move(sizes)), kLargestJump));
  }
  std::vector<Shift> clear;
  for (size_t i = 0; i < found_.size(); ++i) {
    const Shift& each = found_[i];
    const size_t latest = i + 1 < found_.size() ? found_[i + 1].from : trend_.levels.size();
    const double higher = std::max(trend_.levels[each.from], trend_.levels[each.to]);
    if (std::abs(each.size) >= least && higher > dead &&
        trend_.bears_out(each, i > 0 ? found_[i - 1].to : 0, latest))
      clear.push_back(each);
  }
  return clear;
}

}  // namespace batteryrul::data
