#include "batteryrul/experiment/trial.h"

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "fold_tester.h"
#include "run_folder/run_folder.h"

namespace batteryrul::experiment {
namespace {

const std::vector<std::string>& cells_in(const Plan& plan, eval::Split split) {
  return plan.manifest.folds.front().split.at(name_of(split)).cells;
}

bool has_folds(const Plan& plan) {
  return plan.config.split.has_folds();
}

/// Leaves the cells that the plan trains or validates on.
void drop_test_cells(data::Dataset& dataset, const Plan& plan) {
  if (plan.config.split.kind != samples::SplitSettings::Kind::kCells ||
      plan.config.split.test_windows > 0) {
    throw InputError(
        "tune.folds needs whole cells to be tested on: set split.kind to \"cells\", without "
        "split.test_windows");
  }
  std::set<std::string> kept;
  for (const eval::Split split : {eval::Split::kTrain, eval::Split::kValidation})
    kept.insert(cells_in(plan, split).begin(), cells_in(plan, split).end());
  for (const samples::Series& series : plan.censored) kept.insert(series.name);
  std::erase_if(dataset.cells, [&](const data::Cell& cell) { return !kept.contains(cell.name); });
}

}  // namespace

Trials::Trials(ConfigSource source, const std::filesystem::path& data_folder, int64_t folds)
    : source_(std::move(source)) {
  locate_data(source_, data_folder);
  const Config config = Config::read(source_.given);
  dataset_ = load_data(config);
  const Plan plan = Plan::of(config, dataset_);
  const samples::SplitSettings& split = plan.config.split;
  if (split.kind > samples::SplitSettings::Kind::kCellFolds)
    throw InputError("tuning cannot use split.kind ", name_of(split.kind),
                     "; use cells or cell_folds");
  // Chosen now, with all the cells in view, as `train` would choose them.
  source_.given["task"]["features"] = plan.config.task().features;

  if (folds > 0 || has_folds(plan)) {
    if (has_folds(plan)) {
      log::warn(
          "split.kind cell_folds keeps no cell back from the search, so the best config's "
          "figures will flatter it; to hold some back, use split.kind cells with tune.folds");
    } else {
      drop_test_cells(dataset_, plan);
    }
    const size_t cells = has_folds(plan) ? plan.series.size()
                                         : cells_in(plan, eval::Split::kTrain).size() +
                                               cells_in(plan, eval::Split::kValidation).size();
    if (cells < 2) throw InputError("tune.folds needs two or more cells that are not tested on");
    folds = std::min<int64_t>(folds, cells);
    split_ = {
        {"kind", "cell_folds"},
        {"folds", folds > 0 ? Json(folds) : plan.config.resolved["split"]["folds"]},
        {"validation", split.validation.patterns.empty() ? Json(split.validation.share) : Json()},
        {"validation_by", plan.config.resolved["split"]["validation_by"]},
        {"seed", split.seed.value_or(plan.config.training.seed)}};
    Json folded = source_.given;
    folded["split"] = split_;
    const Plan trial = Plan::of(Config::read(folded), dataset_);
    basis_ = concat(trial.folds(), " folds of ", counted(std::ssize(trial.series), "cell"));
  } else {
    if (plan.partitions.front().validation.empty())
      throw InputError("tuning needs data to score on: raise split.validation, or set tune.folds");
    test_cells_ = cells_in(plan, eval::Split::kTest);
    by_windows_ =
        split.kind == samples::SplitSettings::Kind::kRandomWindows || split.test_windows > 0;
    basis_ = "the validation data of the " + name_of(split.kind) + " split";
  }

  Sha256 hash;
  hash.update(config_checksum(source_.given));
  for (const auto& file : dataset_.files) hash.update(sha256_of_file(file));
  fingerprint_ = hash.finish();
}

void Trials::check_tunable(const std::string& key) const {
  for (const char* fixed :
       {"data", "clean", "split", "tune", "task.target", "task.lead", "task.horizon",
        "task.rollout", "task.score_", "task.life", "task.between_check_ups", "task.at_cycle",
        "train.seed", "train.init"}) {
    if (key.starts_with(fixed) || key == "task" || key == "train")
      throw InputError("tune.space: ", key,
                       " cannot be tuned: it changes what a trial is scored on");
  }
  if (split_.is_null() && (key == "task.max_windows" || key == "task.windows_per_cell"))
    throw InputError("tune.space: ", key, " thins the validation data too, so it needs tune.folds");
  if (by_windows_ && (key == "task.window" || key == "task.stride" || key == "task.features" ||
                      key == "task.history")) {
    throw InputError(
        "tune.space: ", key,
        " cannot be tuned on a split by random windows: one trial's validation windows "
        "would be another's test windows");
  }
}

Json Trials::config_with(const Json& values) const {
  ConfigSource changed = source_;
  changed.set_values(values);
  return changed.given;
}

double Trials::score(const Json& values, Measure measure, const train::Runtime& runtime,
                     const Watch& watch) {
  Json given = config_with(values);
  if (!split_.is_null()) given["split"] = split_;
  const Plan plan = Plan::of(Config::read(given), std::move(dataset_));
  if (split_.is_null() && cells_in(plan, eval::Split::kTest) != test_cells_)
    throw InputError("these settings leave out cells, which would move test cells into training");

  const size_t ensemble = plan.config.training.ensemble;
  const auto observe = [&](const train::Epoch& epoch) {
    if (std::isnan(epoch.validation_loss)) return;
    watch.epoch(static_cast<double>(epoch.number) / plan.config.training.schedule.epochs,
                epoch.validation_loss);
  };
  eval::Metrics metrics;
  std::map<std::string, double> first_cycles;
  for (const samples::Series& series : plan.series)
    first_cycles[series.name] =
        series.size() >= longest_span_ ? series.cycles[longest_span_ - 1] : INFINITY;
  const auto add = [&](const eval::Forecast& forecast) {
    if (forecast.cycle < first_cycles.at(forecast.cell)) return;
    metrics.add(forecast.actual, forecast.predicted.front());
  };
  for (size_t fold = 0; fold < plan.folds(); ++fold) {
    if (fold > 0) watch.fold(fold, (metrics.*measure)());
    std::vector<Member> members;
    for (size_t index = fold * ensemble; index < (fold + 1) * ensemble; ++index) {
      members.push_back(plan.member(index, runtime));
      plan.fit(members.back(), index,
               index == 0 ? train::Checkpoints{.observe = observe} : train::Checkpoints{});
    }
    const FoldTester tester(plan, fold, members, FoldTester::Baselines::kWithout);
    if (has_folds(plan)) {
      tester.forecast(eval::Split::kTest, add);
    } else {
      tester.rehearse(add);
    }
  }
  return (metrics.*measure)();
}

}  // namespace batteryrul::experiment
