#include "sudden_falls.h"

#include "batteryrul/data/check_ups.h"
#include "company.h"

namespace batteryrul::life {
namespace {

std::optional<SuddenFall> low_check_up(std::span<const double> ages, std::span<const double> soh) {
  constexpr double kSudden = 0.03;
  const int64_t row = std::ssize(ages) - 1;
  const int64_t earlier = std::max<int64_t>(row - 3, 1);
  const double usual = (soh[earlier] - soh[row - 1]) / (ages[row - 1] - ages[earlier]);
  const double gap = ages[row] - ages[row - 1];
  const double fall = soh[row - 1] - soh[row];
  if (fall - std::max(usual, 0.0) * gap <= kSudden * soh.front()) return std::nullopt;
  return SuddenFall{row - 1, fall / gap};
}

std::optional<SuddenFall> recent_step(std::span<const double> ages, std::span<const double> soh) {
  constexpr double kSudden = 0.012;
  constexpr double kRecentShare = 0.25;
  constexpr int64_t kRowsOfAStep = 4;
  constexpr int64_t kCalmRows = 24;
  const auto level = [&](int64_t row) {
    return std::clamp(soh[row], std::min(soh[row - 1], soh[row - 2]),
                      std::max(soh[row - 1], soh[row - 2]));
  };
  const double earliest = std::lerp(ages.back(), ages.front(), kRecentShare);
  for (int64_t row = std::ssize(ages) - 1 - kRowsOfAStep;
       row > kCalmRows + 1 && ages[row] > earliest; --row) {
    const double fall = level(row) - level(row + kRowsOfAStep);
    if (fall < kSudden * soh.front()) continue;
    // What a rest gave back is lost as suddenly, and a knee begins gently.
    const auto [lowest, highest] =
        std::minmax({level(row), level(row - kCalmRows / 4), level(row - kCalmRows / 2),
                     level(row - kCalmRows)});
    if (highest - lowest < fall / 2) return SuddenFall{row - 2, 0};
  }
  return std::nullopt;
}

}  // namespace

std::optional<SuddenFall> sudden_fall(const samples::Series& series, int64_t row) {
  if (row < static_cast<int64_t>(kFewestRows)) return std::nullopt;
  const auto ages = std::span(series.cycles).first(row + 1);
  const auto soh = std::span(series.feature("soh")).first(row + 1);
  const double gap = data::kCheckUpGap / std::max(days_in(series.age_unit), 1.0);
  const auto of_last_row =
      data::is_check_up(ages, row, gap) ? low_check_up(ages, soh) : std::nullopt;
  return of_last_row ? of_last_row : recent_step(ages, soh);
}

}  // namespace batteryrul::life
