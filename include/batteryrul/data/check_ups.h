#pragma once

#include <algorithm>
#include <span>

/// Most labs measure capacity only at check-ups, tens or hundreds of cycles apart.
namespace batteryrul::data {

/// Rows at least this many cycles apart say nothing of the cycles between them.
inline constexpr double kCheckUpGap = 5;

/// Whether a gap leads to `row`, and it is not a lone hole in a record of every cycle. A check-up
/// may take several cycles, so the gap before it may lie a few rows back. No later row is read.
inline bool is_check_up(std::span<const double> cycles, size_t row, double gap = kCheckUpGap) {
  constexpr size_t kMostRowsOfACheckUp = 5;
  const auto follows_gap = [&](size_t i) { return cycles[i] - cycles[i - 1] >= gap; };
  if (row == 0 || !follows_gap(row)) return false;
  for (size_t i = row - std::min(row - 1, kMostRowsOfACheckUp); i < row; ++i) {
    if (follows_gap(i)) return true;
  }
  return row <= kMostRowsOfACheckUp;
}

}  // namespace batteryrul::data
