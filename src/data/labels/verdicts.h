#pragma once

#include <algorithm>
#include <vector>

#include "batteryrul/data/cell.h"

namespace batteryrul::data {

/// The standings of a record's rows, which are judged one after another. A verdict on an earlier
/// row may change, and each row at which the verdicts so far were not the final ones is in
/// hindsight.
class Verdicts {
 public:
  explicit Verdicts(size_t rows) : standings_(rows) {}

  /// Sets the standing of `row`, on reaching the row `now`.
  void give(size_t row, Standing standing, size_t now) {
    if (row < now &&
        (standings_[row] == Standing::kComparable) != (standing == Standing::kComparable))
      changes_.push_back({row, now});
    standings_[row] = standing;
  }

  /// Goes back through the record, and undoes the changes.
  std::vector<Standing> finish() && {
    std::ranges::sort(changes_, {}, &Change::now);
    std::vector<bool> differs(standings_.size());
    int64_t differing = 0;
    for (size_t now = standings_.size(); now-- > 0;) {
      if (differing > 0 && standings_[now] == Standing::kComparable)
        standings_[now] = Standing::kInHindsight;
      differing -= differs[now] ? 1 : 0;
      for (; !changes_.empty() && changes_.back().now == now; changes_.pop_back()) {
        differs[changes_.back().row].flip();
        differing += differs[changes_.back().row] ? 1 : -1;
      }
    }
    return std::move(standings_);
  }

 private:
  struct Change {
    size_t row;
    size_t now;
  };

  std::vector<Standing> standings_;
  std::vector<Change> changes_;
};

}  // namespace batteryrul::data
