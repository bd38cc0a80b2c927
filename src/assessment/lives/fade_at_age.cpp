#include "fade_at_age.h"

#include "assessment/regression/life_regression.h"
#include "batteryrul/core/statistics.h"
#include "life/answering/company.h"

namespace batteryrul::assessment {
namespace {

/// The value at `time` on the line through points whose times rise.
double value_at(std::span<const double> times, std::span<const double> values, double time) {
  const size_t after = std::ranges::lower_bound(times, time) - times.begin();
  if (after == 0 || after == times.size()) return after == 0 ? values.front() : values.back();
  return std::lerp(values[after - 1], values[after],
                   (time - times[after - 1]) / (times[after] - times[after - 1]));
}

/// A record's loss since its first row, on logarithmic scales, where it sets a new high.
struct LogFade {
  explicit LogFade(const samples::Series& series) {
    const life::Record record = life::record_of(series);
    const std::vector<double>& sohs = record.tamed();
    start = sohs.front();
    // Scatter makes the first fall to a level too early, and the last too late.
    std::vector<double> highest_after = sohs;
    for (size_t row = sohs.size() - 1; row-- > 0;)
      highest_after[row] = std::max(highest_after[row], highest_after[row + 1]);
    double lowest = start;
    for (size_t row = 1; row < sohs.size(); ++row) {
      lowest = std::min(lowest, sohs[row]);
      const double loss = start - (lowest + highest_after[row]) / 2;
      if (!(loss > 0) || (!losses.empty() && std::log(loss) <= losses.back())) continue;
      losses.push_back(std::log(loss));
      times.push_back(std::log(series.cycles[row] - series.cycles.front()));
    }
  }

  bool reaches(double loss) const { return !losses.empty() && std::log(loss) <= losses.back(); }

  /// Before the first check-up, by the power of time that the next ones follow.
  double time_to(double loss) const {
    constexpr size_t kEarlyRows = 5;
    const size_t early = std::min(kEarlyRows, times.size());
    const double power =
        early < 2 ? 1
                  : fit_line(std::span(times).first(early), std::span(losses).first(early)).slope;
    return std::exp(value_at(losses, times, std::log(loss)) +
                    std::min(std::log(loss) - losses.front(), 0.0) / std::clamp(power, 0.4, 1.2));
  }

  double start;
  std::vector<double> losses;
  std::vector<double> times;
};

/// The cell once for each loss, with the time to that as its life.
std::vector<CellLife> times_to(std::span<const double> losses, const CellLife& cell,
                               const LogFade& fade, const tasks::Forecaster& forecaster,
                               double level) {
  const samples::Series& series = *cell.series;
  std::vector<double> sohs;
  for (const double loss : losses) sohs.push_back(fade.start - loss);
  const std::vector<eval::Forecast> forecasts = forecaster.forecast_to(series, sohs);
  const double age = series.cycles.back() - series.cycles.front();
  std::vector<CellLife> lives;
  for (size_t i = 0; i < losses.size(); ++i) {
    CellLife& own = lives.emplace_back(CellLife{
        .name = cell.name, .conditions = cell.conditions, .series = &series, .is_evidence = true});
    if (fade.reaches(losses[i])) {
      own.life = LifeDistribution(fade.time_to(losses[i]));
    } else if (i < forecasts.size()) {
      const eval::Forecast& left = forecasts[i];
      const LifeDistribution logs =
          distribution_of({std::log(age + left.predicted[0][0]), std::log(age + left.lower[0]),
                           std::log(age + left.upper[0])},
                          level);
      own.life = LifeDistribution([&](double score) { return std::exp(logs.at_score(score)); });
    }
  }
  return lives;
}

/// `times` are the logarithms of those to the losses.
double loss_at(double age, std::vector<double> times, const std::vector<double>& losses) {
  constexpr double kLeastStep = 1e-6;
  for (size_t i = 1; i < times.size(); ++i)
    times[i] = std::max(times[i], times[i - 1] + kLeastStep);
  std::vector<double> logs;
  logs.reserve(losses.size());
  for (const double loss : losses) logs.push_back(std::log(loss));
  // Films grow with the root of time, which also serves beyond the losses that were regressed.
  const double beyond = std::log(age) - std::clamp(std::log(age), times.front(), times.back());
  return std::exp(value_at(times, logs, std::log(age)) + beyond / 2);
}

}  // namespace

LifeDistribution distribution_of(const Range& range, double level) {
  if (!(range.lower < range.upper)) return LifeDistribution(range.value);
  const double reach = eval::normal_score((1 + level) / 2);
  return LifeDistribution([&](double score) {
    return range.value +
           score / reach * (score < 0 ? range.value - range.lower : range.upper - range.value);
  });
}

Range soh_at_age(const CellLife& cell, double age, const tasks::Forecaster& forecaster) {
  constexpr double kLeastDrop = 0.002;
  constexpr double kDropRatio = 1.15;
  const samples::Series& series = *cell.series;
  if (age <= cell.age) {
    const double soh = value_at(series.cycles, life::record_of(series).tamed(), age);
    return age < series.cycles.front() ? Range{} : Range{soh, soh, soh};
  }
  const double now = forecaster.smooth_soh(series);
  std::vector<double> sohs;
  for (int i = 0; kLeastDrop * std::pow(kDropRatio, i) < now; ++i)
    sohs.insert(sohs.begin(), now - kLeastDrop * std::pow(kDropRatio, i));
  const std::vector<eval::Forecast> forecasts = forecaster.forecast_to(series, sohs);
  const auto soh_by = [&](const auto& time_of) {
    std::vector<double> times = {0};
    std::vector<double> levels = {now};
    for (size_t i = forecasts.size(); i-- > 0;) {
      times.push_back(std::max(time_of(forecasts[i]), times.back()));
      levels.push_back(sohs[i]);
    }
    // Past the deepest drop it goes on to nothing, which it nears but never reaches.
    const double time = age - cell.age;
    return value_at(times, levels, time) * std::fmin(times.back() / time, 1);
  };
  return {soh_by([](const eval::Forecast& each) { return each.predicted[0][0]; }),
          soh_by([](const eval::Forecast& each) { return each.lower[0]; }),
          soh_by([](const eval::Forecast& each) { return each.upper[0]; })};
}

std::vector<Range> planned_sohs_at_age(std::span<const CellLife> tested,
                                       std::span<const CellLife* const> planned, double age,
                                       const tasks::Forecaster& forecaster,
                                       RegressionOptions options, double level) {
  constexpr size_t kMostCells = 300;
  const std::vector<double> losses = {0.002, 0.005, 0.01, 0.02, 0.035, 0.05,
                                      0.075, 0.1,   0.15, 0.2,  0.3};
  std::vector<std::vector<CellLife>> by_loss(losses.size());
  std::vector<double> starts;
  std::vector<double> first_ages;
  std::vector<const CellLife*> recorded;
  for (const CellLife& cell : tested) {
    if (cell.is_evidence && cell.series != nullptr) recorded.push_back(&cell);
  }
  for (const size_t place : spread_evenly(recorded.size(), kMostCells)) {
    const CellLife& cell = *recorded[place];
    const LogFade fade(*cell.series);
    starts.push_back(fade.start);
    first_ages.push_back(cell.series->cycles.front());
    for (size_t i = 0; CellLife & each : times_to(losses, cell, fade, forecaster, level))
      by_loss[i++].push_back(std::move(each));
  }
  options.is_quick = true;
  const double reach = eval::normal_score((1 + level) / 2);
  const double elapsed = std::max(age - median(first_ages), 1e-9);
  // For each planned cell, the times at the middle and the two ends of the interval.
  std::vector<std::array<std::vector<double>, 3>> times(planned.size());
  std::vector<double> regressed;
  for (size_t i = 0; i < losses.size(); ++i) {
    const auto regression = LifeRegression::of(by_loss[i], options);
    if (!regression) continue;
    regressed.push_back(losses[i]);
    bool is_past_all = true;
    for (size_t j = 0; j < planned.size(); ++j) {
      CellLife cell{.conditions = planned[j]->conditions};
      regression->answer(cell, level);
      for (size_t k = 0; const double score : {0.0, -reach, reach})
        times[j][k++].push_back(std::log(cell.life.at_score(score)));
      is_past_all = is_past_all && cell.end.lower > elapsed;
    }
    if (is_past_all) break;
  }
  std::vector<Range> sohs(planned.size());
  for (size_t j = 0; j < planned.size() && !regressed.empty(); ++j) {
    const auto soh_by = [&](size_t k) {
      return std::max(mean(starts) - loss_at(elapsed, times[j][k], regressed), 0.0);
    };
    sohs[j] = {soh_by(0), soh_by(1), soh_by(2)};
  }
  return sohs;
}

}  // namespace batteryrul::assessment
