#include "life_task.h"

#include "batteryrul/core/error.h"
#include "tasks/windows/window_task.h"

namespace batteryrul::life {
namespace {

std::vector<double> traits_at(const samples::Series& series, int64_t row) {
  return samples::traits_of(samples::question_at(series, row, {}).own);
}

}  // namespace

tasks::Needs LifeTask::needs(const samples::Task& /*task*/) const {
  return {.asked_by = "the model of life",
          .threshold_column = "soh",
          .counts_from_start = true,
          .compares_cells = true,
          .errors = tasks::Needs::Errors::kInBands,
          .unused_keys = {"history",       "history_spans", "window",          "stride",
                          "lead",          "horizon",       "anchor",          "changes",
                          "relative",      "relative_to",   "select",          "log_target",
                          "log_offset",    "since_start",   "at_cycle",        "rollout",
                          "rollout_start", "rollout_limit", "rollout_scatter", "rollout_training"}};
}

void LifeTask::check(const samples::Pipeline& pipeline, const tasks::Schooling& schooling) const {
  using Kind = samples::SplitSettings::Kind;
  const samples::SplitSettings& split = schooling.split;
  if (split.kind == Kind::kChronological || split.kind == Kind::kRandomWindows ||
      split.test_windows > 0 || split.validation_by > samples::SplitSettings::Unit::kCells) {
    throw InputError(
        "task.life learns from whole records, so the split must hold out whole cells: set "
        "split.kind to cells, cell_folds or lab_folds");
  }
  if (split.kind == Kind::kFewSpent && split.spent == 0 && schooling.epochs > 0)
    throw InputError("split.spent of 0 leaves nothing to train on; set train.epochs to 0");
  if (!schooling.starts_from_a_run && schooling.epochs == 0)
    throw InputError("train.epochs may be 0 only with a train.init to take the weights from");
  if (pipeline.denoising.enabled) throw InputError("denoise cannot go with task.life");
}

// The limits leave out the rarest windows, as a single broken record would raise them for all.
samples::Fitted LifeTask::fit(const samples::Pipeline& /*pipeline*/,
                              std::span<const samples::Series> series,
                              std::span<const samples::Window> training) const {
  constexpr double kRarest = 0.002;
  std::vector<std::vector<double>> values(samples::trait_names().size());
  for (const samples::Window window : training) {
    const std::vector<double> traits = traits_at(series[window.cell], window.last);
    for (size_t i = 0; i < traits.size(); ++i) values[i].push_back(traits[i]);
  }
  samples::Fitted fitted;
  for (std::vector<double>& each : values)
    fitted.trait_limits.push_back(each.empty() ? 0 : quantile(std::move(each), 1 - kRarest));
  return fitted;
}

std::vector<std::string> LifeTask::naive_names(const samples::Task& /*task*/) const {
  return {"mean_life_left", "line", "median_life", "scaled_lives"};
}

double rul_by_line(const samples::Series& series, int64_t last) {
  constexpr double kLongestInAges = 10;
  const auto cycles = std::span(series.cycles).first(last + 1);
  const double age = cycles.back() - cycles.front();
  const int64_t first = std::min(
      last - 1, std::ranges::lower_bound(cycles, cycles.back() - age / 2) - cycles.begin());
  const Line line = fit_line(cycles.subspan(first),
                             std::span(series.feature("soh")).subspan(first, last + 1 - first));
  const double room = std::max(line.at(cycles.back()) - series.history_threshold, 0.0);
  return line.slope < 0 ? std::min(room / -line.slope, kLongestInAges * age) : kLongestInAges * age;
}

// The last two are NaN without a spent cell other than the cell itself.
std::vector<std::vector<double>> LifeTask::naive_answers(
    const samples::Task& task, const eval::NaiveBaselines& fitted,
    const tasks::NaiveQuestion& question) const {
  // On a flat curve, the cycle at which a cell had faded as far is mostly noise.
  constexpr double kMostScaled = 3;
  samples::SpentCells others = question.others;
  std::erase_if(others, [&](const samples::SpentCell* other) {
    return other->rows > 0 && other->opening == question.series.opening &&
           other->name == question.series.name;
  });
  const samples::LifeQuestion asked = samples::question_at(question.series, question.last, others);
  const double age = asked.own.age();
  std::vector<double> plain;
  std::vector<double> scaled;
  for (const auto& [curve, life] : asked.precedents) {
    const double as_far = curve->reaches(asked.own.levels.back()).value_or(life);
    plain.push_back(life - age);
    const double pace = as_far > 0 ? std::clamp(age / as_far, 1 / kMostScaled, kMostScaled) : 1;
    scaled.push_back(life * pace - age);
  }
  return {tasks::WindowTask().naive_answers(task, fitted, question).front(),
          {rul_by_line(question.series, question.last)},
          {std::max(median(plain), 0.0)},
          {std::max(median(scaled), 0.0)}};
}

void require_examples(const samples::SampleSet& training) {
  if (training.size() > 0) return;
  throw InputError("no training cell has ", samples::kFewestRowsForLife,
                   " rows before its end of life, so there is nothing to learn from");
}

LifeForecaster::LifeForecaster(tasks::Sitting given)
    : Forecaster(std::move(given)), traits_of_others_(samples::trait_names().size()) {
  for (const samples::SpentCell* cell : sitting().others) {
    const std::vector<double> traits = samples::traits_of(cell->curve);
    for (size_t i = 0; i < traits.size(); ++i)
      traits_of_others_[i] = std::max(traits_of_others_[i], traits[i]);
  }
}

tasks::Doubts LifeForecaster::doubts(const samples::Fitted& seen, const samples::Series& series,
                                     int64_t row) const {
  constexpr double kLowestThreshold = 0.7;
  constexpr double kHighestThreshold = 0.95;
  constexpr double kRounding = 1e-6;
  constexpr double kTraitFactor = 1.25;
  std::vector<std::string> notes;
  if (series.history_threshold < kLowestThreshold - kRounding ||
      series.history_threshold > kHighestThreshold + kRounding)
    notes.emplace_back("its threshold is outside the 70% to 95% of SOH that the model is made for");
  const std::vector<double> traits = traits_at(series, row);
  std::vector<std::string> strange;
  for (size_t i = 0; i < traits.size(); ++i) {
    if (traits[i] > kTraitFactor * std::max(seen.trait_limits.at(i), traits_of_others_[i]))
      strange.push_back(samples::trait_names()[i]);
  }
  if (!strange.empty())
    notes.push_back("its record is unlike any that the model has seen, in " +
                    join(strange, " and "));
  return {std::move(notes), "take these answers with care"};
}

std::string LifeForecaster::name_of_question(const std::string& set, size_t cells, size_t number) {
  constexpr size_t kMostCellsThatCount = 60;
  return concat(set, "/", number % std::min(cells, kMostCellsThatCount));
}

void LifeForecaster::add_baselines(eval::Forecast& forecast, const samples::Series& series,
                                   int64_t row, const std::function<double()>& ridge) const {
  if (!sitting().with_baselines) return;
  std::ranges::move(naive(series, row, sitting().task.span(), 1),
                    std::back_inserter(forecast.predicted));
  forecast.predicted.push_back({ridge()});
}

}  // namespace batteryrul::life
