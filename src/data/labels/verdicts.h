#pragma once

#include <algorithm>
#include <vector>

#include "batteryrul/data/cell.h"

namespace batteryrul::data {

/// The standings of a record's rows, which are judged one after another. A verdict on an earlier
/// row shows what was not known at the rows in between, so those are in hindsight.
class Verdicts {
 public:
  explicit Verdicts(size_t rows) : standings_(rows), known_from_(rows) {}

  Standing operator[](size_t row) const { return standings_[row]; }

  /// Sets the standing of `row`, on reaching the row `now`.
  void give(size_t row, Standing standing, size_t now) {
    if ((standings_[row] == Standing::kComparable) != (standing == Standing::kComparable))
      known_from_[row] = now;
    standings_[row] = standing;
  }

  std::vector<Standing> finish() && {
    size_t known_from = 0;
    for (size_t row = 0; row < standings_.size(); ++row) {
      known_from = std::max(known_from, known_from_[row]);
      if (row < known_from && standings_[row] == Standing::kComparable)
        standings_[row] = Standing::kInHindsight;
    }
    return std::move(standings_);
  }

 private:
  std::vector<Standing> standings_;
  std::vector<size_t> known_from_;
};

}  // namespace batteryrul::data
