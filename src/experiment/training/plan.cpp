#include "plan.h"

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/samples/prepare.h"
#include "config/named_data.h"
#include "fine_tuning.h"
#include "predicting/new_data_checks.h"
#include "run_folder/run_folder.h"
#include "tasks/task_type.h"

namespace batteryrul::experiment {
namespace {

using SplitKind = samples::SplitSettings::Kind;

void take_in_ranges(samples::Fitted& fitted, const samples::Series& series) {
  samples::Fitted own{.features = fitted.features};
  for (const std::string& name : own.features) {
    const auto [lowest, highest] = std::ranges::minmax(series.feature(name));
    own.ranges.push_back({lowest, highest});
  }
  fitted.widen(own);
}

void admit_censored(Plan& plan, samples::Fleet& fleet) {
  const bool learns_as_far_as_seen = tasks::needs_of(plan.config.task()).compares_cells;
  std::vector<std::string> admitted;
  std::vector<std::string> failing;
  for (samples::Series& series : fleet.censored) {
    if (!may_train_on(series.name, plan.config.split)) continue;
    // A test that was stopped at a sudden failure must not teach a long life.
    const bool is_failing =
        series.is_low_at(series.size() - 1) && !plan.manifest.folds[0].scalers.outlives_threshold;
    (is_failing ? failing : admitted).push_back(series.name);
    if (is_failing) continue;
    for (Fold& fold : plan.manifest.folds) take_in_ranges(fold.scalers, series);
    plan.censored.push_back(std::move(series));
  }
  const auto note = [&](const std::vector<std::string>& names, const char* what) {
    if (names.empty()) return;
    log::info(plan.manifest.notes.emplace_back(
        concat(counted(std::ssize(names), "censored cell"), what, join_some(names))));
  };
  note(admitted, learns_as_far_as_seen
                     ? " may be trained on, as far as each has faded: "
                     : " may be trained on, if past half of the life estimated for each: ");
  note(failing,
       " left out for ending below the threshold (a lower --eol-run would label such a cell): ");
}

void note_labs(Plan& plan) {
  for (size_t index = 0; index < plan.partitions.size(); ++index) {
    std::vector<std::string>& labs = plan.manifest.folds[index].labs;
    for (const samples::Series* cell : plan.cells_to_learn_from(index)) {
      if (!cell->lab.empty() && std::ranges::count(labs, cell->lab) == 0) labs.push_back(cell->lab);
    }
    std::ranges::sort(labs);
  }
}

Fold describe_fold(const Plan& plan, size_t index, samples::Fitted fitted) {
  const samples::Windows& training = plan.partitions[index].train;
  Fold fold{.scalers = std::move(fitted)};
  if (plan.origin) {
    // The weights mean something only under the scaling that they learned with.
    const Fold& former = plan.origin->manifest().folds[plan.starts[index].member];
    const samples::Fitted own = std::exchange(fold.scalers, former.scalers);
    fold.scalers.widen(own);
    fold.baselines = former.baselines;
    fold.labs = former.labs;
  }
  if (!training.empty()) {
    fold.baselines =
        eval::NaiveBaselines::fit(plan.config.task(), fold.scalers.features, plan.series, training);
  }
  for (const eval::Split split : kSplits) {
    SplitPart& part = fold.split[eval::name_of(split)];
    part.windows = std::ssize(plan.windows(index, split));
    samples::for_each_cell(plan.windows(index, split), [&](int32_t cell, auto /*windows*/) {
      part.cells.push_back(plan.series[cell].name);
    });
  }
  return fold;
}

void add_cells(std::set<std::string>& names, const Fold& fold, eval::Split split) {
  const std::vector<std::string>& cells = fold.split.at(name_of(split)).cells;
  names.insert(cells.begin(), cells.end());
}

/// Puts the cells that any member trains or validates on into the manifest.
void keep_cells(Plan& plan, bool with_running) {
  std::set<std::string> names;
  for (const Fold& fold : plan.manifest.folds) {
    add_cells(names, fold, eval::Split::kTrain);
    add_cells(names, fold, eval::Split::kValidation);
  }
  std::vector<const samples::Series*> cells;
  for (const samples::Series& series : plan.series) {
    if (names.contains(series.name)) cells.push_back(&series);
  }
  // That split asks what so many spent cells are worth.
  if (with_running && plan.config.split.kind != SplitKind::kFewSpent) {
    for (const samples::Series& series : plan.censored) cells.push_back(&series);
  }
  for (const size_t i : spread_evenly(cells.size(), samples::kMostSpentCells))
    plan.manifest.spent_cells.push_back(tasks::type_of(plan.config.task()).keep(*cells[i]));
}

}  // namespace

const samples::Windows& Plan::windows(size_t member, eval::Split split) const {
  const samples::Partition& parts = partitions[member];
  return split == eval::Split::kTrain        ? parts.train
         : split == eval::Split::kValidation ? parts.validation
                                             : parts.test;
}

std::set<std::string> Plan::labs_in(size_t member, eval::Split split) const {
  std::set<std::string> labs;
  samples::for_each_cell(windows(member, split),
                         [&](int32_t cell, auto /*windows*/) { labs.insert(series[cell].lab); });
  return labs;
}

std::vector<const samples::Series*> Plan::cells_to_learn_from(size_t member) const {
  std::vector<const samples::Series*> cells;
  samples::for_each_cell(partitions[member].train,
                         [&](int32_t cell, auto /*windows*/) { cells.push_back(&series[cell]); });
  std::ranges::copy(censored_to_learn_from(member), std::back_inserter(cells));
  return cells;
}

std::vector<const samples::Series*> Plan::censored_to_learn_from(size_t member) const {
  std::vector<const samples::Series*> cells;
  std::set<std::string> held_out;
  if (config.split.kind == SplitKind::kLabFolds) held_out = labs_in(member, eval::Split::kTest);
  for (const samples::Series& cell : censored) {
    if (!held_out.contains(cell.lab)) cells.push_back(&cell);
  }
  return cells;
}

samples::SpentCells Plan::cells_to_show(size_t member, eval::Split split) const {
  if (manifest.spent_cells.empty()) return {};
  std::set<std::string> names;
  add_cells(names, manifest.folds[member], eval::Split::kTrain);
  if (split == eval::Split::kTest)
    add_cells(names, manifest.folds[member], eval::Split::kValidation);
  samples::SpentCells shown;
  for (const samples::SpentCell& cell : manifest.spent_cells) {
    if (cell.is_running || names.contains(cell.name)) shown.push_back(&cell);
  }
  return shown;
}

Plan Plan::make(Config config, std::string_view table, std::string_view conditions_table) {
  auto conditions = read_conditions(config, conditions_table);
  data::Dataset dataset = read_cells(config, {{config.paths.begin(), config.paths.end()}, table},
                                     samples::Targets::kRequired, conditions);
  if (!config.origin.conditions.empty()) dataset.files.emplace_back(config.origin.conditions);
  const std::vector<data::Cell> sample = Overview::sample(dataset.cells);
  auto changes = Overview::curve_changes_of(dataset.cells, config.task());
  const std::vector<std::filesystem::path> files = dataset.files;
  Plan plan = of(std::move(config), std::move(dataset));
  for (const auto& file : files)
    plan.manifest.data.push_back({file.string(), sha256_of_file(file)});
  for (const std::string_view bytes : {table, conditions_table}) {
    if (!bytes.empty()) plan.manifest.data.push_back({data::kTableInMemory, sha256(bytes)});
  }
  std::set<std::string> trained_on;
  for (const Fold& fold : plan.manifest.folds) add_cells(trained_on, fold, eval::Split::kTrain);
  plan.overview = Overview::of(sample, plan.config.task(), trained_on);
  plan.overview.curve_changes = std::move(changes);
  // A pretrained model is handed to others, and the labs' records must not travel with it.
  if (plan.config.is_pretraining()) plan.overview.curves.clear();
  return plan;
}

Plan Plan::of(Config given, data::Dataset dataset) {
  Plan plan{.config = std::move(given)};
  Config& config = plan.config;
  if (!config.training.init.empty()) {
    plan.origin = std::make_shared<const Run>(config.training.init);
    follow_design_of(*plan.origin, config);
    if (config.task().inputs().empty())
      config.settle_features(plan.origin->config().task().features);
    check_fine_tuning(*plan.origin, config);
  }
  samples::Prepared prepared =
      samples::prepare(std::move(dataset.cells), {config.pipeline, config.cleaning, config.split,
                                                  config.training.seed, config.training.ensemble});
  config.settle_features(std::move(prepared.features));
  config.settle_split(prepared.split);
  samples::Fleet& fleet = prepared.fleet;
  plan.series = std::move(fleet.series);
  plan.partitions = std::move(prepared.partitions);

  for (size_t i = 0; i < plan.partitions.size(); ++i) {
    if (plan.origin)
      plan.starts.push_back(choose_start(*plan.origin, plan.labs_in(i, eval::Split::kTest), i));
    plan.manifest.folds.push_back(describe_fold(plan, i, std::move(prepared.fitted[i])));
  }
  if (!std::ranges::all_of(plan.starts, &Start::left_the_labs_out)) {
    const std::string seen = warn_of_training_data(plan.origin->manifest(), dataset);
    if (!seen.empty()) dataset.notes.push_back("fine-tuning: " + seen);
  }
  plan.manifest.simulated = dataset.simulated;
  plan.manifest.notes = std::move(dataset.warnings);
  std::ranges::move(dataset.notes, std::back_inserter(plan.manifest.notes));
  plan.manifest.notes.insert(plan.manifest.notes.end(), fleet.notes.begin(), fleet.notes.end());
  admit_censored(plan, fleet);
  note_labs(plan);
  const tasks::Needs needs = tasks::needs_of(config.task());
  if (needs.compares_cells && !config.is_pretraining()) keep_cells(plan, needs.takes_running_cells);
  plan.manifest.checksums[kConfigFile] = config_checksum(plan.config.resolved);
  return plan;
}

Member Plan::member(size_t index, const train::Runtime& runtime) const {
  Member made(config, manifest, index, runtime);
  if (origin) made.load(origin->weights_of(starts[index].member));
  return made;
}

train::History Plan::fit(const Member& member, size_t index,
                         const train::Checkpoints& checkpoints) const {
  if (config.training.schedule.epochs == 0 && origin) return {};
  const auto fit_ridge = [&](const samples::SampleSet& training,
                             const samples::SampleSet& validation) {
    member.ridge->fit(training, validation, {});
    return tasks::Predict(std::bind_front(&train::Estimator::predict, member.ridge.get()));
  };
  const tasks::Examples examples =
      tasks::type_of(config.task())
          .examples({.encoding = member.encoding,
                     .series = series,
                     .parts = partitions[index],
                     .split = config.split,
                     .cells = cells_to_learn_from(index),
                     .labelled_cells =
                         manifest.folds[index].split.at(name_of(eval::Split::kTrain)).cells.size(),
                     .others = cells_to_show(index, eval::Split::kValidation),
                     .seed = derive_seed(config.training.seed, index),
                     .fit_ridge = fit_ridge,
                     .stretching = config.training.stretching});
  return member.model->fit(examples.training, examples.validation, checkpoints);
}

}  // namespace batteryrul::experiment
