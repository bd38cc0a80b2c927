#include "batteryrul/experiment/predictor.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/units.h"
#include "batteryrul/experiment/training.h"
#include "cell_notes.h"
#include "forecaster.h"
#include "spent_cells.h"

namespace batteryrul::experiment {
namespace {

void report_life(const samples::Series& series, const eval::Life& life, int64_t limit) {
  const std::string cell = "cell " + in_quotes(series.name);
  if (!series.threshold) {
    log::warn(cell,
              " has no end-of-life threshold for this target, so it is forecast one cycle ahead");
  } else if (life.ended_before_start()) {
    log::warn(cell, " passed its end of life at ", age_text(*life.actual, series.age_unit));
  } else if (life.predicted.front()) {
    log::info(cell, " is forecast to reach end of life at ",
              age_text(*life.predicted.front(), series.age_unit));
  } else {
    log::warn(cell, " does not reach end of life within the task.rollout_limit of ", limit,
              " cycles");
  }
}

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

Predictor::Predictor(const Run& run, const NewData& data, const train::Runtime& runtime,
                     double level)
    : manifest_(run.manifest()),
      config_(run.config_for(data)),
      spent_(spent_cells_to_show(run, config_, data)),
      fleet_(run.running_cells(config_, data)),
      members_(run.predicting_members(runtime)),
      level_(level) {
  for (const samples::SpentCell& spent : spent_) {
    for (const samples::Series& series : fleet_.series) {
      if (spent.age_unit.value_or(series.age_unit) == series.age_unit) continue;
      throw InputError("--like: cells ", in_quotes(spent.name), " and ", in_quotes(series.name),
                       " count their ages in different units");
    }
  }
}

std::string Predictor::age_unit() const {
  std::set<std::string> units;
  for (const samples::Series& series : fleet_.series) units.insert(series.age_unit);
  return units.size() > 1                      ? "life"
         : units.empty() || units.contains("") ? "cycles"
                                               : *units.begin();
}

void Predictor::answer(bool all_cycles, const ForecastSink& sink) const {
  const samples::Task& task = config_.task();
  const std::optional<eval::Caveat> caveat = manifest_.calibration.caveat(level_);
  if (caveat) log::warn(caveat->sentence());
  if (task.life && spent_.empty()) {
    log::info(
        "without spent cells a knee cannot be seen coming, so early intervals are wide; "
        "--like narrows them");
  }
  const samples::SpentCells spent = pointers_to(spent_);
  CellNotes notes(manifest_, task, spent);
  for (const samples::Series& series : fleet_.series) {
    const samples::Windows windows = samples::answered_windows(series, task, all_cycles);
    auto next = windows.begin();
    const auto finish = [&](const eval::Forecast& plain) {
      eval::Forecast forecast = manifest_.calibration.widened(plain, level_);
      notes.annotate(forecast, series, next++->last);
      if (caveat) forecast.notes.push_back(caveat->cause);
      sink(forecast);
    };
    const Forecaster forecaster(task, members_, Forecaster::Baselines::kWithout, {}, finish, spent);
    if (task.rollout.enabled && !all_cycles) {
      report_life(series, forecaster.roll_out(series, series.size()), task.rollout.limit);
    } else {
      forecaster.forecast(series, windows);
    }
  }
  for (const samples::SkippedCell& cell : fleet_.skipped) {
    sink({.cell = cell.name,
          .cycle = cell.last_cycle,
          .first_step = task.lead,
          .actual = {NAN},
          .predicted = {{NAN}},
          .lower = {NAN},
          .upper = {NAN},
          .notes = {"no answer: " + cell.reason}});
  }
  notes.warn();
}

std::vector<Milestone> Predictor::curve(const samples::Series& series,
                                        const eval::Forecast& answer) const {
  std::vector<Milestone> curve = {
      {series.history_threshold, answer.end_of_life, answer.earliest_end, answer.latest_end}};
  if (answer.latest_end <= answer.cycle) return curve;

  const samples::LifeQuestion now = samples::question_at(series, series.size() - 1, {});
  const double top = std::min(answer.soh, now.own.levels.back() * now.own.first);
  const std::vector<double> percents = percents_between(series.history_threshold, top);
  samples::Encoding::Inputs inputs;
  for (const double soh : percents) {
    samples::LifeQuestion question{now.own, soh / now.own.first};
    if (question.threshold > samples::kHighestThreshold) break;
    for (const samples::SpentCell& cell : spent_) question.offer(cell.curve);
    inputs.add(question);
  }
  const std::vector<double> answers = mean_answer(members_, &Member::model, inputs);
  for (size_t i = 0; i < percents.size(); ++i) {
    const Milestone later = curve.back();
    if (i >= inputs.anchors.size()) {
      // Above the cell's first capacity the model has learned nothing, so a line leads there.
      const auto on_the_way = [&](double cycle) {
        return std::lerp(answer.cycle, cycle, (top - percents[i]) / (top - later.soh));
      };
      curve.push_back(
          {percents[i], on_the_way(later.cycle), on_the_way(later.lower), on_the_way(later.upper)});
      continue;
    }
    const eval::Forecast left =
        manifest_.calibration.widened({.predicted = {{answers[i * samples::kLifeAnswerSize]}},
                                       .band = band_of(answers, inputs, i)},
                                      level_);
    curve.push_back({percents[i], std::min(answer.cycle + left.predicted[0][0], later.cycle),
                     std::min(answer.cycle + left.lower[0], later.lower),
                     std::min(answer.cycle + left.upper[0], later.upper)});
  }
  std::ranges::reverse(curve);
  return curve;
}

}  // namespace batteryrul::experiment
