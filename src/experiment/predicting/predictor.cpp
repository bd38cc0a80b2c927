#include "batteryrul/experiment/predictor.h"

#include "batteryrul/core/log.h"
#include "batteryrul/core/signals.h"
#include "batteryrul/core/units.h"
#include "cell_notes.h"
#include "predictor_state.h"
#include "run_folder/graph_file.h"

namespace batteryrul::experiment {
namespace {

/// The whole percents of SOH above the threshold and below `top`, rising.
std::vector<double> percents_between(double threshold, double top) {
  constexpr double kHighestSoh = 2;
  std::vector<double> values;
  for (auto percent = std::lround(std::floor(threshold * 100 + 1e-6)) + 1;
       percent / 100.0 < std::min(top, kHighestSoh); ++percent)
    values.push_back(percent / 100.0);
  return values;
}

}  // namespace

Predictor::State::State(const Run& run, const NewData& data, const train::Runtime& runtime,
                        double of_level)
    : manifest(run.manifest()),
      cells(NewCells::read(run, data, samples::Targets::kUnused)),
      members(run.predicting_members(runtime)),
      threads(std::ranges::all_of(members, [](const Member& each) { return is_graph(*each.model); })
                  ? std::max(runtime.threads, 1)
                  : 1),
      level(of_level),
      is_whole_test(data.likes_itself),
      forecaster(
          beside(pointers_to(cells.others), [this](const eval::Forecast& made) { sink(made); })) {}

std::unique_ptr<tasks::Forecaster> Predictor::State::beside(samples::SpentCells others,
                                                            ForecastSink to) const {
  return forecaster_of({.task = cells.config.task(),
                        .members = answerers_of(members),
                        .sink = std::move(to),
                        .others = std::move(others),
                        .calibration = &manifest.calibration,
                        .level = level,
                        .threads = threads});
}

Predictor::Predictor(const Run& run, const NewData& data, const train::Runtime& runtime,
                     double level)
    : state_(std::make_shared<State>(run, data, runtime, level)) {}

const samples::Fleet& Predictor::fleet() const {
  return state_->cells.fleet;
}

const std::vector<samples::SpentCell>& Predictor::spent_cells() const {
  return state_->cells.others;
}

bool Predictor::has_curves() const {
  return tasks::needs_of(state_->cells.config.task()).compares_cells;
}

std::string Predictor::age_unit() const {
  std::set<std::string> units;
  for (const samples::Series& series : fleet().series) units.insert(series.age_unit);
  for (const samples::SkippedCell& cell : fleet().skipped) {
    if (fleet().series.empty()) units.insert(cell.age_unit);
  }
  return units.size() > 1                      ? "life"
         : units.empty() || units.contains("") ? "cycles"
                                               : *units.begin();
}

void Predictor::answer(bool all_cycles, const ForecastSink& sink) const {
  const samples::Task& task = state_->cells.config.task();
  const std::optional<eval::Caveat> caveat = state_->manifest.calibration.caveat(state_->level);
  if (caveat) log::warn(caveat->sentence());
  if (state_->cells.conditions && spent_cells().empty() && !state_->is_whole_test)
    log::warn("the conditions change no answer unless cells are compared; add --like");
  if (has_curves() && spent_cells().empty() && !state_->is_whole_test) {
    log::info(
        "a cell that is seen alone shows no knee coming, so early intervals are wide; --like "
        "narrows them");
  }
  CellNotes notes(state_->manifest, task, *state_->forecaster);
  const samples::Series* answered = nullptr;
  samples::Windows windows;
  size_t next = 0;
  state_->sink = [&](eval::Forecast forecast) {
    notes.annotate(forecast, *answered, windows[next++].last);
    if (caveat) forecast.notes.push_back(caveat->cause);
    sink(forecast);
  };
  state_->forecaster->answer_each(fleet().series, all_cycles, [&](const samples::Series& series) {
    if (const int signal = DeferredSignals::pending()) throw Interrupted(signal, "stopped");
    answered = &series;
    windows = samples::answered_windows(series, task, all_cycles);
    next = 0;
  });
  state_->sink = nullptr;
  for (const samples::SkippedCell& cell : fleet().skipped) {
    eval::Forecast none{.cell = cell.name,
                        .cycle = cell.last_cycle,
                        .first_step = task.lead,
                        .actual = {NAN},
                        .predicted = {{NAN}},
                        .lower = {NAN},
                        .upper = {NAN},
                        .notes = {"no answer: " + cell.reason}};
    if (has_curves() && cell.ending.kind == data::Ending::Kind::kFailed) {
      none.predicted.front() = none.lower = none.upper = {0};
      none.end_of_life = none.earliest_end = none.latest_end = cell.ending.age;
      none.soh = cell.soh;
      none.notes = {"past end of life since " + age_text(cell.ending.age, cell.age_unit)};
      none.is_spent = true;
    }
    sink(none);
  }
  notes.warn(state_->is_whole_test);
}

std::vector<Milestone> Predictor::curve(const samples::Series& series,
                                        const eval::Forecast& answer) const {
  std::vector<Milestone> curve = {
      {series.history_threshold, answer.end_of_life, answer.earliest_end, answer.latest_end}};
  if (answer.latest_end <= answer.cycle) return curve;

  const double top = std::min(answer.soh, state_->forecaster->smooth_soh(series));
  const std::vector<double> percents = percents_between(series.history_threshold, top);
  const std::vector<eval::Forecast> forecasts = state_->forecaster->forecast_to(series, percents);
  for (size_t i = 0; i < percents.size(); ++i) {
    const Milestone later = curve.back();
    if (i >= forecasts.size()) {
      // Above the cell's first capacity the model has learned nothing, so a line leads there.
      const auto on_the_way = [&](double cycle) {
        return std::lerp(answer.cycle, cycle, (top - percents[i]) / (top - later.soh));
      };
      curve.push_back(
          {percents[i], on_the_way(later.cycle), on_the_way(later.lower), on_the_way(later.upper)});
      continue;
    }
    const eval::Forecast& left = forecasts[i];
    curve.push_back({percents[i], std::min(answer.cycle + left.predicted[0][0], later.cycle),
                     std::min(answer.cycle + left.lower[0], later.lower),
                     std::min(answer.cycle + left.upper[0], later.upper)});
  }
  std::ranges::reverse(curve);
  return curve;
}

}  // namespace batteryrul::experiment
