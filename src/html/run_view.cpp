#include "run_view.h"

#include "tasks/task_type.h"

namespace batteryrul::html {
namespace {

constexpr size_t kPartsOfLife = 10;

/// The cycle of a step, taking the rows as a cycle each.
double cycle_of(const eval::Forecast& forecast, size_t step) {
  return forecast.cycle + forecast.first_step + step;
}

}  // namespace

RunView::RunView(const std::filesystem::path& folder, double level)
    : name(folder.string()),
      run(folder),
      scores(run.scores({.level = level})),
      shown(scores.splits.rbegin()->first) {
  const bool runs_on = tasks::needs_of(task()).runs_on;
  const eval::Scores::OfSplit& test = scores.splits.at(shown);
  for (const eval::Scores::OfCell& cell : test.cells)
    tracks.push_back({.cell = cell.name, .mae = cell.metrics.front().mae()});
  run.stored_forecasts(level, [&](const eval::Forecast& forecast) {
    if (forecast.split != shown) return;
    Track& track = tracks[test.cell_index.at(forecast.cell)];
    for (size_t step = runs_on ? 0 : forecast.actual.size() - 1; step < forecast.actual.size();
         ++step) {
      track.cycles.push_back(cycle_of(forecast, step));
      track.actual.push_back(forecast.actual[step]);
      track.predicted.push_back(forecast.predicted.front()[step]);
      track.lower.push_back(forecast.lower.empty() ? NAN : forecast.lower[step]);
      track.upper.push_back(forecast.upper.empty() ? NAN : forecast.upper[step]);
    }
  });

  // A record's last cycle is known only now, so this takes a second pass.
  over_life.assign(scores.predictors.size(), std::vector<eval::Metrics>(kPartsOfLife));
  run.stored_forecasts(level, [&](const eval::Forecast& forecast) {
    if (forecast.split != shown) return;
    const double last = tracks[test.cell_index.at(forecast.cell)].cycles.back();
    for (size_t step = 0; step < forecast.actual.size(); ++step) {
      const double cycle = cycle_of(forecast, step);
      const double share = cycle / (scores.rules ? cycle + forecast.actual[step] : last);
      if (!std::isfinite(share)) continue;
      const auto part =
          static_cast<size_t>(std::clamp(share * kPartsOfLife, 0.0, kPartsOfLife - 1.0));
      for (size_t i = 0; i < over_life.size(); ++i)
        over_life[i][part].add({&forecast.actual[step], 1}, {&forecast.predicted[i][step], 1});
    }
  });
  std::ranges::stable_sort(tracks, std::greater(),
                           [](const Track& track) { return std::fmax(track.mae, 0); });
}

}  // namespace batteryrul::html
