#include "reference.h"

#include <algorithm>

#include "batteryrul/core/statistics.h"
#include "batteryrul/data/check_ups.h"
#include "trend.h"

namespace batteryrul::data {
namespace {

/// So many first rows tell whether a record is scattered, and where its trend starts.
constexpr size_t kFewestScatteredRows = 12;
constexpr size_t kMostScatteredRows = 96;

// A first discharge from a half-charged cell shows only when the next is much larger, and a spike
// only when the next falls back. So the choice stays open until a capacity bears it out.
Reference find_first_whole(const RawCell& raw, const std::vector<double>& capacity) {
  constexpr double kRise = 1.1;
  const size_t none = capacity.size();
  Reference first{std::vector<double>(none, kMissing), none};
  size_t former = none;
  bool settled = false;
  for (size_t row = 0; row < none; ++row) {
    const double ah = capacity[row];
    if (!settled && !std::isnan(ah) && !raw.is_partial(row)) {
      if (first.row == none || ah > kRise * capacity[first.row]) {
        former = std::exchange(first.row, row);
      } else {
        if (former != none && ah <= kRise * capacity[former]) first.row = former;
        settled = true;
      }
    }
    if (first.row != none) {
      first.known_ah[row] = capacity[first.row];
    } else if (!raw.charged_ah.empty()) {
      first.known_ah[row] = std::fmax(raw.charged_ah[row], ah);
    }
  }
  return first;
}

/// The share by which a cell faded during an opening, in which it was measured otherwise. Its
/// first comparable capacity is lower than a new cell's by that.
double fade_in_opening(const RawCell& raw, const std::vector<double>& capacity, size_t first_row) {
  constexpr double kLeastFade = 0.005;
  constexpr double kMostFade = 0.2;
  const std::vector<double>& health = *raw.health();
  std::vector<double> opening;
  for (size_t row = 0; row < first_row; ++row) {
    if (raw.cell.standing(row) == Standing::kOpening && health[row] > 0)
      opening.push_back(std::log(health[row]));
  }
  std::vector<double> onward;
  for (size_t row = first_row; row < capacity.size() && onward.size() < kLevelRows; ++row) {
    if (capacity[row] > 0) onward.push_back(std::log(capacity[row]));
  }
  if (opening.empty() || onward.size() < kLevelRows) return 0;
  // A few low cycles are partial ones, which wear no cell.
  const bool is_short = opening.size() < kLevelRows;
  if (is_short && opening.front() < onward.front()) return 0;
  const std::vector<double>& levels = is_short ? onward : opening;
  std::vector<double> steps;
  for (size_t i = 1; i < levels.size(); ++i) steps.push_back(levels[i - 1] - levels[i]);
  const double usual = median(steps);
  double fade = usual * static_cast<double>(is_short ? opening.size() : 1);
  // Steps from one rate to the next are no fade.
  for (size_t i = 0; !is_short && i < steps.size(); ++i)
    fade += std::abs(steps[i] - usual) < kLeastShift ? steps[i] : usual;
  const double least = kLeastFade + 3 * scatter_of(levels, 1);
  return std::abs(fade) < least ? 0 : std::min(fade, kMostFade);
}

/// Where the trend of scattered capacities starts, by the medians of their two halves.
double start_of_trend(const std::vector<double>& capacities) {
  const auto middle = capacities.begin() + std::ssize(capacities) / 2;
  const double early = median({capacities.begin(), middle});
  return early + std::max(0.0, early - median({middle, capacities.end()})) / 2;
}

/// Where the first capacity would lie by the next ones, if it alone lies above them.
std::optional<double> without_odd_first(std::span<const double> capacities) {
  constexpr double kOddShare = 0.007;
  std::vector<double> steps;
  for (size_t row = 2; row <= kLevelRows + 1; ++row)
    steps.push_back(capacities[row - 1] - capacities[row]);
  const double step = median(steps);
  std::vector<double> starts;
  for (size_t row = 1; row <= kLevelRows; ++row)
    starts.push_back(capacities[row] + step * static_cast<double>(row));
  const double expected = median(std::move(starts));
  // A new cell may fade steeply, but then does so in its next cycles too.
  const double least = std::max(kOddShare * expected, 2 * (steps[0] + steps[1]));
  return capacities[0] - expected > least ? std::optional(expected) : std::nullopt;
}

void steady(Reference& first, const RawCell& raw, const std::vector<double>& capacity) {
  const double factor = std::exp(fade_in_opening(raw, capacity, first.row));
  const double gap = raw.check_up_gap();
  std::vector<double> seen;
  std::optional<double> start;
  for (size_t row = first.row; row < capacity.size(); ++row) {
    if (!std::isnan(capacity[row]) && seen.size() < kMostScatteredRows) {
      seen.push_back(capacity[row]);
      if (seen.size() % kFewestScatteredRows == 0) {
        start = is_check_up(raw.cell.cycles(), row, gap) ? std::nullopt
                : is_scattered(seen)                     ? start_of_trend(seen)
                                                         : without_odd_first(seen);
      }
    }
    first.known_ah[row] = start.value_or(first.known_ah[row] * factor);
  }
}

}  // namespace

bool is_scattered(std::span<const double> capacities) {
  constexpr double kScatteredShare = 0.007;
  const auto first = capacities.first(std::min(capacities.size(), kMostScatteredRows));
  if (first.size() < kFewestScatteredRows) return false;
  const double scatter = scatter_of(first, 1);
  // Scatter matters only where it is large beside the fade.
  const double fade = mean(first.first(first.size() / 2)) - mean(first.last(first.size() / 2));
  return scatter > kScatteredShare * mean(first) && std::abs(fade) < 3 * scatter;
}

Reference find_reference(const RawCell& raw, const std::vector<double>& capacity,
                         const ReadOptions& options) {
  Reference reference = find_first_whole(raw, capacity);
  if (!options.soh_over_peak) {
    if (options.finds_comparable) steady(reference, raw, capacity);
    return reference;
  }
  for (size_t row = reference.row; row < capacity.size(); ++row) {
    if (capacity[row] > capacity[reference.row] && !raw.is_partial(row)) reference.row = row;
    reference.known_ah[row] = capacity[reference.row];
  }
  return reference;
}

std::vector<double> over_reference(const RawCell& raw, std::vector<double> values,
                                   const Reference& reference) {
  size_t opening = 0;
  for (size_t comparable = 0; opening < raw.cell.standings.size() && comparable < 2; ++opening)
    comparable += raw.cell.is_set_aside(opening) ? 0 : 1;
  const Reference earlier = opening > 0 ? find_first_whole(raw, values) : Reference{};
  for (size_t row = 0; row < values.size(); ++row)
    values[row] /=
        (row < opening && raw.cell.is_set_aside(row) ? earlier : reference).known_ah[row];
  return values;
}

}  // namespace batteryrul::data
