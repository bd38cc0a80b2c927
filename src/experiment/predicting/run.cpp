#include "batteryrul/experiment/run.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/experiment/predictor.h"
#include "cell_notes.h"
#include "new_cells.h"
#include "run_folder/calibrating.h"
#include "run_folder/graph_file.h"
#include "run_folder/predictions_file.h"
#include "run_folder/run_folder.h"
#include "sitting.h"

namespace batteryrul::experiment {
namespace {

Manifest finished_manifest(const std::filesystem::path& folder, bool is_brief) {
  std::error_code unreachable;
  if (!is_built_in_run(folder) && !std::filesystem::is_directory(folder, unreachable))
    throw InputError(folder.string(), ": there is no such run folder");
  Manifest manifest = Manifest::read(folder / (is_brief ? kBriefManifestFile : kManifestFile));
  if (!manifest.finished) {
    throw InputError(folder.string(),
                     ": its training has not finished; run `batteryrul train --resume --out ",
                     folder.string(), "`");
  }
  return manifest;
}

bool is_scored(const Scoring& scoring, const std::string& cell) {
  return scoring.cells.empty() || std::ranges::any_of(scoring.cells, [&](const auto& pattern) {
           return samples::names_cell(pattern, cell);
         });
}

eval::Scores empty_scores(const Config& config, const Scoring& scoring) {
  eval::Scores scores{.predictors = predictor_names(config), .in_sets = config.origin.labs};
  if (config.task().target == samples::kRul) scores.rules = scoring.rules;
  return scores;
}

eval::Scores chosen(eval::Scores scores, const Scoring& scoring) {
  if (scores.splits.empty() && !scoring.cells.empty())
    throw InputError("no scored cell is named ", join(scoring.cells, " or "));
  std::erase_if(scores.lives, [&](const auto& life) { return !is_scored(scoring, life.cell); });
  return scores;
}

}  // namespace

Run::Run(std::filesystem::path folder) : Run(std::move(folder), /*is_brief=*/false) {}

Run Run::to_predict_with(std::filesystem::path folder) {
  const bool is_brief = is_built_in_run(folder);
  return {std::move(folder), is_brief};
}

void Run::verify(const char* name) const {
  // What is compiled in cannot be damaged, and checking it would be much of a prediction's time.
  if (is_brief_) return;
  const auto stored = manifest_.checksums.find(name);
  if (stored == manifest_.checksums.end() || stored->second != RunFile(folder_ / name).checksum()) {
    throw InputError(
        (folder_ / name).string(),
        ": is damaged, or belongs to another run: it does not match the manifest's checksum");
  }
}

Run::Run(std::filesystem::path folder, bool is_brief)
    : folder_(std::move(folder)),
      is_brief_(is_brief),
      manifest_(finished_manifest(folder_, is_brief)) {
  const Json stored = read_stored_config(folder_, manifest_);
  verify(kWeightsFile);
  weights_ = RunFile(folder_ / kWeightsFile).tensors().tensors;
  // A model that is no network stores one tensor of this name.
  config_ = Config::read_stored(
      stored, !weights_.contains(fold_prefix(0, manifest_.folds.size()) + "state"));
  if (is_brief || !manifest_.calibrations.empty()) return;
  // Format 1 stored no calibration, but it has the predictions to make one from.
  verify(kPredictionsFile);
  Calibrating calibrating(config_, manifest_);
  read_predictions(folder_ / kPredictionsFile, predictor_names(config_),
                   [&](const eval::Forecast& forecast) { calibrating.add(forecast); });
  calibrating.store_in(manifest_);
}

void Run::require_no_leak() const {
  if (!leaks()) return;
  throw InputError(folder_.string(),
                   ": cannot predict, as scale.per_cell scales each cell by its whole record, "
                   "future and all; it only shows a leak, so train without that key");
}

std::optional<Overview> Run::overview() const {
  if (!manifest_.checksums.contains(kOverviewFile)) return std::nullopt;
  verify(kOverviewFile);
  return Overview::read(folder_ / kOverviewFile);
}

bool Run::needs(const std::string& input) const {
  return tasks::needs_of(config_.task()).compares_cells || input == config_.task().anchor ||
         input == config_.task().target ||
         std::ranges::any_of(manifest_.folds, [&](const Fold& fold) {
           return std::ranges::count(fold.scalers.features, input) > 0 ||
                  std::ranges::count(fold.scalers.features, input + samples::kSinceStart) > 0;
         });
}

std::vector<std::string> Run::inputs() const {
  std::vector<std::string> names = config_.task().inputs();
  std::erase_if(names, [&](const std::string& name) { return !needs(name); });
  return names;
}

StoredTensors Run::weights_of(size_t member) const {
  return select_under(weights_, fold_prefix(member, manifest_.folds.size()));
}

std::vector<Member> Run::members(const train::Runtime& runtime) const {
  std::vector<Member> members;
  for (size_t i = 0; i < manifest_.folds.size(); ++i)
    members.emplace_back(config_, manifest_, i, runtime).load(weights_of(i));
  return members;
}

std::vector<Member> Run::predicting_members(const train::Runtime& runtime) const {
  if (runtime.device != "cpu") return members(runtime);
  if (!manifest_.checksums.contains(kGraphFile)) {
    std::vector<Member> loaded = members(runtime);
    for (Member& member : loaded) trace_to_graph(member, runtime.threads);
    return loaded;
  }
  verify(kGraphFile);
  const GraphFile graphs{RunFile(folder_ / kGraphFile)};
  std::vector<Member> members;
  for (size_t i = 0; i < manifest_.folds.size(); ++i) {
    const auto make = [&](const samples::Problem& problem) {
      return graphs.estimator(i, problem, runtime.threads);
    };
    members.emplace_back(config_, manifest_, i, make).load(weights_of(i));
  }
  return members;
}

void Run::stored_forecasts(double level, const ForecastSink& sink) const {
  verify(kPredictionsFile);
  read_predictions(folder_ / kPredictionsFile, predictor_names(config_),
                   [&](const eval::Forecast& forecast) {
                     if (forecast.split != eval::Split::kTest) return sink(forecast);
                     sink(manifest_.calibrations.at(forecast.fold).widened(forecast, level));
                   });
}

eval::Scores Run::scores(const Scoring& scoring) const {
  eval::Scores scores = empty_scores(config_, scoring);
  scores.lives = manifest_.lives;
  stored_forecasts(scoring.level, [&](const eval::Forecast& forecast) {
    if (is_scored(scoring, forecast.cell)) scores.add(forecast);
  });
  return chosen(std::move(scores), scoring);
}

samples::Fleet Run::fleet_to_predict(const NewData& data) const {
  return NewCells::read(*this, data, samples::Targets::kUnused).fleet;
}

eval::Scores Run::scores(const NewData& data, const train::Runtime& runtime,
                         const Scoring& scoring) const {
  const auto [config, fleet, others, conditions] =
      NewCells::read(*this, data, samples::Targets::kRequired);
  const samples::Task& task = config.task();
  const std::vector<Member> loaded = predicting_members(runtime);

  eval::Scores scores = empty_scores(config, scoring);
  const auto forecaster =
      forecaster_of({.task = task,
                     .members = answerers_of(loaded),
                     .with_baselines = true,
                     .sink = [&](const eval::Forecast& forecast) { scores.add(forecast); },
                     .others = pointers_to(others),
                     .calibration = &manifest_.calibration,
                     .level = scoring.level});
  CellNotes notes(manifest_, task, *forecaster);
  std::vector<std::string> unscored;
  for (const samples::Series& series : fleet.series) {
    const std::span<const samples::Series> alone(&series, 1);
    const samples::Windows windows =
        samples::scored_windows(samples::labelled_windows(alone, task), alone, task);
    if (!is_scored(scoring, series.name)) continue;
    if (windows.empty()) {
      unscored.push_back(series.name);
      continue;
    }
    notes.check(series, windows[windows.size() / 2].last);
    if (const auto life = forecaster->test(series, windows, /*in_time=*/false))
      scores.lives.push_back(*life);
  }
  notes.warn();
  if (!unscored.empty()) {
    log::warn("not scored, as too few of their rows lie before the cycles that are scored: ",
              join_some(unscored));
  }
  if (scores.splits.empty() && scoring.cells.empty())
    throw InputError(samples::why_nothing_is_scored(task));
  return chosen(std::move(scores), scoring);
}

void Run::predict(const NewData& data, bool all_cycles, const train::Runtime& runtime,
                  const ForecastSink& sink, double level) const {
  Predictor(*this, data, runtime, level).answer(all_cycles, sink);
}

}  // namespace batteryrul::experiment
