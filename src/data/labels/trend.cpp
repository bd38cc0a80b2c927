#include "trend.h"

#include <algorithm>
#include <cmath>

#include "batteryrul/core/statistics.h"

namespace batteryrul::data {
namespace {

using Levels = std::span<const double>;

constexpr size_t kScatterRows = 48;
constexpr double kDeviations = 5.5;

double level_of(Levels levels) {
  return median({levels.begin(), levels.end()});
}

/// For each row, as the median between five blocks, so that one step among the rows does not count.
double slope_of(Levels levels) {
  const size_t block = std::max<size_t>(1, levels.size() / kLevelRows);
  std::vector<double> slopes;
  for (size_t at = block; at + block <= levels.size(); at += block)
    slopes.push_back((mean(levels.subspan(at, block)) - mean(levels.subspan(at - block, block))) /
                     static_cast<double>(block));
  return slopes.empty() ? 0 : median(std::move(slopes));
}

Levels flank_before(Levels levels, size_t last, size_t rows) {
  return levels.first(last + 1).last(std::min(last + 1, rows));
}

}  // namespace

double scatter_of(std::span<const double> series, size_t lag) {
  // The median size of a second difference of unit normal noise.
  constexpr double kMedianBend = 1.652;
  if (series.size() < kLevelRows * lag + (lag > 1 ? kLevelRows : 0)) return 0;
  std::vector<double> bends;
  bends.reserve(series.size());
  for (size_t i = 2 * lag; i < series.size(); ++i)
    bends.push_back(series[i] - 2 * series[i - lag] + series[i - 2 * lag]);
  // Over several rows the trend itself bends.
  const double own = lag > 2 ? median(bends) : 0;
  for (double& bend : bends) bend = std::abs(bend - own);
  return median(std::move(bends)) / kMedianBend;
}

Tolerance::Tolerance(std::span<const double> levels)
    // A rate that goes round from cycle to cycle shows only over several rows.
    : noise(kDeviations * std::max(scatter_of(levels, 1), scatter_of(levels, 2))) {
  // A cell that rests now and then wanders, and its largest jumps are many times its usual ones.
  size_t rises = 0;
  for (size_t i = 1; i < levels.size(); ++i)
    rises += levels[i] - levels[i - 1] > kLeastShift / 20 ? 1 : 0;
  const bool wanders = levels.size() > kScatterRows && 16 * rises > levels.size();
  const double wander = wanders ? scatter_of(levels, kLevelRows) - 1.3 * scatter_of(levels, 1) : 0;
  least = std::max({kLeastShift, noise, std::min(35 * wander, kLargestJump)});
}

void Trend::add(double capacity) {
  rows.push_back(all_levels.size());
  levels.push_back(all_levels.emplace_back(std::log(capacity)));
}

void Trend::drop(const Shift& excursion) {
  const auto first = static_cast<std::ptrdiff_t>(excursion.from + 1);
  rows.erase(rows.begin() + first, rows.end() - 1);
  levels.erase(levels.begin() + first, levels.end() - 1);
}

Tolerance Trend::tolerance_at(size_t place) const {
  return Tolerance(flank_before(all_levels, rows[place], kScatterRows));
}

std::optional<Shift> Trend::excursion(size_t earliest) const {
  const size_t to = levels.size() - 1;
  if (to < 2 || std::abs(levels[to] - levels[to - 1]) < kLeastShift / 2) return std::nullopt;
  for (size_t width = 2; width <= std::min(to - earliest, kLevelRows); ++width) {
    const size_t from = to - width;
    const double slope = (levels[to] - levels[from]) / static_cast<double>(width);
    const double side = std::copysign(1, levels[to - 1] - levels[to] + slope);
    double least = INFINITY;
    for (size_t i = 1; i < width; ++i)
      least = std::min(least, side * (levels[from + i] - levels[from] - slope * double(i)));
    // A fade may bend either way, but it does not rise.
    const double rise = side > 0 ? levels[from + 1] - levels[from] : levels[to] - levels[to - 1];
    // What a rest gives back is the cell's own, and goes again little by little.
    const bool ends_at_once =
        side < 0 || levels[to - 1] - levels[to] > 0.6 * (levels[from + 1] - levels[to]);
    if (least < kLeastShift || rise < least / 3 || !ends_at_once) continue;
    const double fade = std::min(0.0, slope_of(flank_before(levels, from, kLevelRows)));
    // The first rows have no fade before them to go by, so they must turn round.
    const double miss = std::min(std::abs(slope - fade), from < 2 ? std::abs(slope) : INFINITY);
    if (miss * double(width) < least * 0.6 && least > tolerance_at(from).least)
      return Shift{from, to, side * least};
  }
  return std::nullopt;
}

std::optional<Shift> Trend::shift(size_t width, size_t earliest) const {
  const size_t flank = std::max(kLevelRows, width / 2);
  if (levels.size() < earliest + flank + 1) return std::nullopt;
  const size_t to = levels.size() - flank;
  const size_t from = std::max(earliest, to - std::min(to, width));
  const double change = levels[to] - levels[from];
  const auto rows_between = static_cast<double>(to - from);
  const double onward = (levels.back() - levels[to]) / static_cast<double>(flank - 1);
  // Nearly every row ends here.
  if (std::abs(change - onward * rows_between) < 0.7 * kLeastShift) return std::nullopt;

  const Levels after = Levels(levels).last(flank);
  const Levels before = flank_before(levels, from, flank);
  Shift found{from, to};
  // A new cell may fade steeply, so without a fade before it a shift must end at once.
  const bool opens = before.size() < kLevelRows;
  if (opens && (to > from + 1 || (levels[to + 1] - levels[to]) / change > 0.3)) return std::nullopt;
  const double later = slope_of(after);
  const double earlier = opens ? 0 : slope_of(before);
  // A knee changes the slope, and a shift lies beyond both slopes.
  const auto [steeper, flatter] = std::minmax(earlier, later);
  const double fade = std::clamp(change, steeper * rows_between, flatter * rows_between);
  found.size = change - fade;
  const double size = std::abs(found.size);
  if (size < std::max(kLeastShift, 1.5 * std::abs(fade))) return std::nullopt;
  const Tolerance tolerance = from < 2 * kLevelRows ? Tolerance(after) : tolerance_at(from);
  // The slopes of a noisy record are uncertain, so its levels must differ by themselves.
  const double apart =
      level_of(after.first(kLevelRows)) - level_of(flank_before(levels, from, kLevelRows));
  if (size < tolerance.least || (!opens && std::abs(apart) < tolerance.noise)) return std::nullopt;
  // What a rest gives back is lost again in the next cycles, and one odd row is no level.
  const double held = found.size < 0
                          ? median_around(levels, from, 3) + fade - levels[to + 1]
                          : level_of(after.subspan(2, 3)) - median_around(levels, from, 3) - fade -
                                3 * std::min(earlier, 0.0);
  if (!opens && held < (found.size < 0 ? 0.5 : 0.75) * size) return std::nullopt;
  // The window may be wider than the shift in it.
  const double idle = size / (4 * rows_between);
  const auto is_idle = [&](size_t place) {
    return std::abs(levels[place + 1] - levels[place] - fade / rows_between) < idle;
  };
  while (found.to > found.from + 1 && is_idle(found.from)) ++found.from;
  while (found.to > found.from + 1 && is_idle(found.to - 1)) --found.to;
  return found;
}

bool Trend::bears_out(const Shift& shift, size_t earliest, size_t latest) const {
  constexpr size_t kRows = 3 * kLevelRows;
  if (shift.from < earliest + kRows || shift.to + kRows > latest) return true;
  const Levels before = flank_before(levels, shift.from, kRows);
  const Levels after = Levels(levels).subspan(shift.to, kRows);
  const double slope = std::min({slope_of(before), slope_of(after), 0.0});
  const double fade = shift.size > 0 ? slope * double(shift.to - shift.from + kRows) : 0;
  return (level_of(after) - level_of(before) - fade) / shift.size > 0.4;
}

std::optional<Shift> Trend::last_step() const {
  const size_t last = levels.size() - 1;
  for (size_t to = last; to >= 2 && to + kLevelRows > last + 1; --to) {
    const double change = levels[to] - levels[to - 1];
    // A fall that goes on from row to row is a failure.
    const double beside =
        std::max(std::abs(levels[to - 1] - levels[to - 2]), std::abs(levels[last] - levels[to]));
    if (std::abs(change) > std::max(4 * beside, 2 * tolerance_at(to - 1).least))
      return Shift{to - 1, to, change};
  }
  return std::nullopt;
}

}  // namespace batteryrul::data
