#include "batteryrul/experiment/run.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/experiment/predictor.h"
#include "cell_notes.h"
#include "forecaster.h"
#include "new_data_checks.h"
#include "run_folder/graph_file.h"
#include "run_folder/predictions_file.h"
#include "run_folder/run_folder.h"
#include "spent_cells.h"
#include "training/calibrating.h"

namespace batteryrul::experiment {
namespace {

Manifest finished_manifest(const std::filesystem::path& folder) {
  std::error_code unreachable;
  if (!is_built_in_run(folder) && !std::filesystem::is_directory(folder, unreachable))
    throw InputError(folder.string(), ": there is no such run folder");
  Manifest manifest = Manifest::read(folder / kManifestFile);
  if (!manifest.finished) {
    throw InputError(folder.string(),
                     ": its training has not finished; run `batteryrul train --resume --out ",
                     folder.string(), "`");
  }
  return manifest;
}

void verify(const std::filesystem::path& folder, const Manifest& manifest, const char* name) {
  if (is_built_in_run(folder)) return;
  const auto stored = manifest.checksums.find(name);
  if (stored == manifest.checksums.end() || stored->second != RunFile(folder / name).checksum()) {
    throw InputError(
        (folder / name).string(),
        ": is damaged, or belongs to another run: it does not match the manifest's checksum");
  }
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

Run::Run(std::filesystem::path folder)
    : folder_(std::move(folder)),
      manifest_(finished_manifest(folder_)),
      config_(Config::read(read_stored_config(folder_, manifest_))) {
  verify(folder_, manifest_, kWeightsFile);
  weights_ = RunFile(folder_ / kWeightsFile).tensors().tensors;
  if (!manifest_.calibrations.empty()) return;
  // Format 1 stored no calibration, but it has the predictions to make one from.
  verify(folder_, manifest_, kPredictionsFile);
  Calibrating calibrating(config_, manifest_);
  read_predictions(folder_ / kPredictionsFile, predictor_names(config_),
                   [&](const eval::Forecast& forecast) { calibrating.add(forecast); });
  calibrating.store_in(manifest_);
}

std::optional<Overview> Run::overview() const {
  if (!manifest_.checksums.contains(kOverviewFile)) return std::nullopt;
  verify(folder_, manifest_, kOverviewFile);
  return Overview::read(folder_ / kOverviewFile);
}

bool Run::needs(const std::string& input) const {
  return config_.task().life || input == config_.task().anchor || input == config_.task().target ||
         std::ranges::any_of(manifest_.folds, [&](const Fold& fold) {
           return std::ranges::count(fold.scalers.features, input) > 0 ||
                  std::ranges::count(fold.scalers.features, input + samples::kSinceStart) > 0;
         });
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
  if (runtime.device != "cpu" || !manifest_.checksums.contains(kGraphFile)) return members(runtime);
  verify(folder_, manifest_, kGraphFile);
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
  verify(folder_, manifest_, kPredictionsFile);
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

Config Run::config_for(const NewData& data) const {
  for (const std::string& assignment : data.assignments) {
    if (assignment.starts_with("data.") || assignment.starts_with("clean.") ||
        assignment.starts_with("task.rollout_") || assignment.starts_with("task.score_"))
      continue;
    throw InputError(
        "--set ", in_quotes(assignment),
        ": a trained run takes only keys under data and clean, and those that start with "
        "task.rollout_ or task.score_");
  }
  ConfigSource source{config_.resolved};
  source.set_values({{"data.labs", nullptr}, {"data.set", nullptr}, {"data.curves", nullptr}});
  source.merge({{"data", data.reading}});
  source.set(data.assignments);
  Config config = Config::read(source.given);
  if (config.paths != config_.paths)
    throw InputError("--set data.paths: name new data with --data");
  warn_of_reading(config_, config, data);
  return config;
}

samples::Fleet Run::fleet_of(const Config& config, data::Dataset dataset,
                             samples::Targets targets) const {
  samples::Task task = config.task();
  task.censored = false;  // Only training has a use for such cells.
  std::vector<std::string> needed = task.features;
  std::erase_if(needed, [&](const std::string& name) { return !needs(name); });
  const samples::Cleaning cleaning =
      targets == samples::Targets::kRequired ? config.cleaning : config.cleaning.for_prediction();
  samples::Fleet fleet =
      samples::make_fleet(std::move(dataset.cells), task, needed, cleaning, targets);
  for (const std::string& note : fleet.notes) log::warn(note);
  return fleet;
}

samples::Fleet Run::running_cells(const Config& config, const NewData& data) const {
  constexpr samples::Targets kUnused = samples::Targets::kUnused;
  return fleet_of(config, load_data(config, data.paths, kUnused), kUnused);
}

samples::Fleet Run::fleet_to_predict(const NewData& data) const {
  return running_cells(config_for(data), data);
}

eval::Scores Run::scores(const NewData& data, const train::Runtime& runtime,
                         const Scoring& scoring) const {
  const Config config = config_for(data);
  const samples::Task& task = config.task();
  data::Dataset dataset = load_data(config, data.paths, samples::Targets::kRequired);
  warn_of_training_data(manifest_, dataset);
  const samples::Fleet fleet = fleet_of(config, std::move(dataset), samples::Targets::kRequired);
  const std::vector<Member> loaded = predicting_members(runtime);
  const std::vector<samples::SpentCell> spent = spent_cells_to_show(*this, config, data);

  eval::Scores scores = empty_scores(config, scoring);
  const Forecaster forecaster(
      task, loaded, Forecaster::Baselines::kWith, {},
      [&](const eval::Forecast& forecast) {
        scores.add(manifest_.calibration.widened(forecast, scoring.level));
      },
      pointers_to(spent));
  CellNotes notes(manifest_, task, pointers_to(spent));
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
    warn_if_shown_its_own_end(series, spent);
    notes.check(series, windows[windows.size() / 2].last);
    const auto life = forecaster.test_whole_cell(series, windows);
    if (life && series.threshold) scores.lives.push_back(*life);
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
