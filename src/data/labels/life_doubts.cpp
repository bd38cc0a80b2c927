#include "life_doubts.h"

#include "batteryrul/core/statistics.h"
#include "trend.h"

namespace batteryrul::data {
namespace {

/// A row under this share of the capacity is of a partial cycle, or of a dead cell.
constexpr double kWholeShare = 0.7;

/// Whether the end would move far if the cell had faded in its opening as it does just after it.
bool rests_on_opening(const RawCell& raw, const Measured& rows, size_t first_row, double threshold,
                      double end) {
  double opening = 0;
  for (size_t row = 0; row < first_row; ++row) {
    const bool is_whole = (*raw.health())[row] > kWholeShare * rows.values.front();
    opening += raw.cell.is_set_aside(row) && is_whole ? 1 : 0;
  }
  const size_t last = std::min(kLevelRows, rows.values.size()) - 1;
  if (opening == 0 || last == 0) return false;
  const double fade = (1 - rows.values[last] / rows.values.front()) / static_cast<double>(last);
  const double higher = threshold * (1 + opening * fade);
  double near = 0;
  for (size_t row = 0; row < rows.values.size() && rows.cycles[row] < end; ++row)
    near += rows.values[row] <= higher ? 1 : 0;
  return std::max(opening, near) > kDoubtfulShare / 2 * end;
}

/// Whether the first capacity is the reference, and the next cycles lose far more than later ones.
bool settles_at_first(const Measured& rows, double full) {
  constexpr size_t kRows = 15;
  constexpr double kLeastFall = 0.04;
  constexpr double kFarMore = 4;
  if (rows.values.size() <= 3 * kRows || rows.cycles[kRows] - rows.cycles[0] > 2 * kRows ||
      std::abs(rows.values.front() / full - 1) > kLeastShift)
    return false;
  const double settled = median_around(rows.values, kRows, kLevelRows);
  const double later = (settled - median_around(rows.values, 3 * kRows, kLevelRows)) / 2;
  // A cell that dies young does not settle.
  return settled > kWholeShare * full &&
         full - settled > std::max(kLeastFall * full, kFarMore * later);
}

}  // namespace

void warn_of_doubtful_life(RawCell& raw, const Measured& rows, const LifeFinding& life,
                           const ReadOptions& options) {
  const auto& [first_row, threshold, full, end] = life;
  if (end && rests_on_opening(raw, rows, first_row, threshold, *end)) {
    add_warning(raw.cell.notes,
                "the first cycles were set aside, and the life depends much on how far the cell "
                "faded in them; check them with `inspect --plot`, and see --nominal-ah");
  }
  if (options.finds_comparable && !options.nominal_ah && !options.eol_ah && !raw.rating &&
      settles_at_first(rows, full)) {
    add_warning(raw.cell.notes,
                "the first cycles fall far faster than the rest, and were taken as wear; if they "
                "are formation, give the rating with --nominal-ah");
  }
  const size_t size = rows.values.size();
  if (!end && options.finds_comparable && size > 2 &&
      std::max(rows.values[size - 1], rows.values[size - 2]) <= threshold) {
    add_warning(raw.cell.notes,
                "the record ends below the threshold, but in too few cycles to end its life; if "
                "its rows are check-ups, name their age with --column age=HEADER");
  }
  if (!raw.lasting_shifts.empty() && raw.lasting_shifts.front() <= end.value_or(INFINITY)) {
    add_warning(
        raw.cell.notes,
        "the capacity shifts to another level and stays there, which was taken as the cell's own; "
        "if the test changed, mark those cycles \"no\" in a column named comparable, or move the "
        "threshold with --eol-ah");
  }
}

}  // namespace batteryrul::data
