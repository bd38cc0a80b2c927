#include "batteryrul/experiment/run.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "forecaster.h"
#include "new_data_checks.h"
#include "predictions_file.h"
#include "run_folder.h"

namespace batteryrul::experiment {
namespace {

Manifest finished_manifest(const std::filesystem::path& folder) {
  std::error_code unreachable;
  if (!std::filesystem::is_directory(folder, unreachable))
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
  const auto stored = manifest.checksums.find(name);
  if (stored == manifest.checksums.end() || stored->second != sha256_of_file(folder / name)) {
    throw InputError(
        (folder / name).string(),
        ": is damaged, or belongs to another run: it does not match the manifest's checksum");
  }
}

std::vector<Member> load_members(const Config& config, const Manifest& manifest,
                                 const StoredTensors& weights, const train::Runtime& runtime) {
  std::vector<Member> members;
  for (const Fold& fold : manifest.folds) {
    const std::string prefix = fold_prefix(members.size(), manifest.folds.size());
    members.emplace_back(config, fold, runtime).load(select_under(weights, prefix));
  }
  return members;
}

void report_life(const samples::Series& series, const eval::Life& life, int64_t limit) {
  const std::string cell = "cell " + in_quotes(series.name);
  if (!series.threshold) {
    log::warn(cell,
              " has no end-of-life threshold for this target, so it is forecast one cycle ahead");
  } else if (life.ended_before_start()) {
    log::warn(cell, " passed its end of life at cycle ", *life.actual);
  } else if (life.predicted.front()) {
    log::info(cell, " is forecast to reach end of life at cycle ", *life.predicted.front());
  } else {
    log::warn(cell, " does not reach end of life within the task.rollout_limit of ", limit,
              " cycles");
  }
}

}  // namespace

Run::Run(std::filesystem::path folder)
    : folder_(std::move(folder)),
      manifest_(finished_manifest(folder_)),
      config_(Config::read(read_stored_config(folder_, manifest_))) {
  verify(folder_, manifest_, kWeightsFile);
  weights_ = read_tensor_file(folder_ / kWeightsFile).tensors;
}

eval::Scores Run::scores() const {
  verify(folder_, manifest_, kPredictionsFile);
  eval::Scores scores{.predictors = predictor_names(config_), .lives = manifest_.lives};
  read_predictions(folder_ / kPredictionsFile, scores.predictors,
                   [&](const eval::Forecast& forecast) { scores.add(forecast); });
  return scores;
}

Config Run::config_for(const NewData& data) const {
  for (const std::string& assignment : data.assignments) {
    if (assignment.starts_with("data.") || assignment.starts_with("clean.") ||
        assignment.starts_with("task.rollout_"))
      continue;
    throw InputError(
        "--set ", in_quotes(assignment),
        ": a trained run takes only keys under data and clean, and those that start with "
        "task.rollout_");
  }
  ConfigSource source{config_.resolved};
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
  const samples::Task& task = config.task();
  std::vector<std::string> needed = task.features;
  std::erase_if(needed, [&](const std::string& name) {
    return name != task.anchor && name != task.target &&
           std::none_of(manifest_.folds.begin(), manifest_.folds.end(), [&](const Fold& fold) {
             return std::count(fold.scalers.features.begin(), fold.scalers.features.end(), name) >
                    0;
           });
  });
  for (const std::string& note : dataset.notes) log::info(note);
  const samples::Cleaning cleaning =
      targets == samples::Targets::kRequired ? config.cleaning : config.cleaning.for_prediction();
  samples::Fleet fleet =
      samples::make_fleet(std::move(dataset.cells), task, needed, cleaning, targets);
  for (const std::string& note : fleet.notes) log::warn(note);
  warn_of_strange_inputs(manifest_, task, fleet);
  return fleet;
}

eval::Scores Run::scores(const NewData& data, const train::Runtime& runtime) const {
  const Config config = config_for(data);
  data::Dataset dataset = data::load(data.paths, config.reading);
  warn_of_training_data(manifest_, dataset);
  const samples::Fleet fleet = fleet_of(config, std::move(dataset), samples::Targets::kRequired);
  const std::vector<Member> members = load_members(config, manifest_, weights_, runtime);

  eval::Scores scores{.predictors = predictor_names(config)};
  const Forecaster forecaster(config.task(), members, Forecaster::Baselines::kWith, {},
                              [&](const eval::Forecast& forecast) { scores.add(forecast); });
  for (const samples::Series& series : fleet.series) {
    const auto life =
        forecaster.test_whole_cell(series, samples::labelled_windows({&series, 1}, config.task()));
    if (life && series.threshold) scores.lives.push_back(*life);
  }
  return scores;
}

void Run::predict(const NewData& data, bool all_cycles, const train::Runtime& runtime,
                  const ForecastSink& sink) const {
  const Config config = config_for(data);
  const samples::Task& task = config.task();
  const samples::Fleet fleet =
      fleet_of(config, data::load(data.paths, config.reading), samples::Targets::kUnused);
  const std::vector<Member> members = load_members(config, manifest_, weights_, runtime);

  const Forecaster forecaster(task, members, Forecaster::Baselines::kWithout, {}, sink);
  for (const samples::Series& series : fleet.series) {
    if (task.rollout.enabled && !all_cycles) {
      report_life(series, forecaster.roll_out(series, series.size()), task.rollout.limit);
      continue;
    }
    samples::Windows windows;
    for (int32_t last = (all_cycles ? task.window : series.size()) - 1; last < series.size();
         ++last)
      windows.push_back({0, last});
    forecaster.forecast(series, windows);
  }
}

}  // namespace batteryrul::experiment
