#include "plan.h"

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/data/locate.h"
#include "censored.h"
#include "fine_tuning.h"
#include "new_data_checks.h"
#include "run_folder.h"

namespace batteryrul::experiment {
namespace {

using SplitKind = samples::SplitSettings::Kind;

/// Writes in the defaults that depend on how many cells there are.
void settle_split(Json& given, const samples::SplitSettings& split, size_t cells) {
  if (split.kind == SplitKind::kAuto) given["split"]["kind"] = name_of(default_split(split, cells));
  if (!split.fit_folds) return;
  given["split"]["folds"] = std::min<int64_t>(split.folds, cells);
  if (cells > 1) return;
  log::warn("one cell cannot be split into folds, so it is split in time");
  given["split"] = {{"kind", name_of(SplitKind::kChronological)}};
}

void take_in_ranges(samples::Fitted& fitted, const samples::Series& series) {
  samples::Fitted own{.features = fitted.features};
  for (const std::string& name : own.features) {
    const auto [lowest, highest] = std::ranges::minmax(series.feature(name));
    own.ranges.push_back({lowest, highest});
  }
  fitted.widen(own);
}

void admit_censored(Plan& plan, samples::Fleet& fleet) {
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
  note(admitted, " may be trained on, if past half of the life estimated for each: ");
  note(failing,
       " left out for ending below the threshold (a lower --eol-run would label such a cell): ");
}

Fold fit_fold(const Plan& plan, size_t index) {
  const samples::Windows& training = plan.partitions[index].train;
  Fold fold{.scalers =
                samples::Encoding::fit(plan.config.pipeline, plan.series, training).fitted()};
  if (plan.origin) {
    // The weights mean something only under the scaling that they learned with.
    const std::vector<Fold>& former = plan.origin->manifest().folds;
    const samples::Fitted own = std::exchange(fold.scalers, former[index % former.size()].scalers);
    fold.scalers.widen(own);
  }
  fold.baselines =
      eval::NaiveBaselines::fit(plan.config.task(), fold.scalers.features, plan.series, training);
  for (const eval::Split split : kSplits) {
    SplitPart& part = fold.split[eval::name_of(split)];
    part.windows = std::ssize(plan.windows(index, split));
    samples::for_each_cell(plan.windows(index, split), [&](int32_t cell, auto /*windows*/) {
      part.cells.push_back(plan.series[cell].name);
    });
  }
  return fold;
}

}  // namespace

const samples::Windows& Plan::windows(size_t member, eval::Split split) const {
  const samples::Partition& parts = partitions[member];
  return split == eval::Split::kTrain        ? parts.train
         : split == eval::Split::kValidation ? parts.validation
                                             : parts.test;
}

void locate_data(ConfigSource& source, const std::filesystem::path& data_folder) {
  const std::vector<std::string> paths = Config::read(source.given).paths;
  if (paths.empty())
    throw InputError("data.paths is empty; name the data in the config, or pass --data");
  std::vector<std::filesystem::path> folders = source.folders;
  folders.push_back(data::data_folder(data_folder));
  Json& located = source.given["data"]["paths"] = Json::array();
  for (const std::string& path : paths)
    located.push_back(std::filesystem::absolute(data::locate(path, folders)).string());
}

data::Dataset load_data(const Config& config) {
  data::Dataset dataset = data::load({config.paths.begin(), config.paths.end()}, config.reading);
  for (const std::string& note : dataset.notes) log::info(note);
  return dataset;
}

Plan Plan::make(ConfigSource source, const std::filesystem::path& data_folder) {
  locate_data(source, data_folder);
  data::Dataset dataset = load_data(Config::read(source.given));
  const std::vector<data::Cell> sample = Overview::sample(dataset.cells);
  const std::vector<std::filesystem::path> files = dataset.files;
  Plan plan = of(std::move(source.given), std::move(dataset));
  for (const auto& file : files)
    plan.manifest.data.push_back({file.string(), sha256_of_file(file)});
  std::set<std::string> trained_on;
  for (const Fold& fold : plan.manifest.folds) {
    const std::vector<std::string>& cells = fold.split.at(name_of(eval::Split::kTrain)).cells;
    trained_on.insert(cells.begin(), cells.end());
  }
  plan.overview = Overview::of(sample, plan.config.task(), trained_on);
  return plan;
}

Plan Plan::of(Json given, data::Dataset dataset) {
  // Defaults that depend on the data are written into the config, so that the run stands alone.
  Plan plan{.config = Config::read(given)};
  if (!plan.config.training.init.empty())
    plan.origin = std::make_shared<const Run>(plan.config.training.init);
  if (plan.config.task().inputs().empty()) {
    given["task"]["features"] = plan.origin ? plan.origin->config().task().features
                                            : samples::default_features(dataset.cells);
  }
  plan.config = Config::read(given);
  if (plan.origin) {
    check_fine_tuning(*plan.origin, plan.config);
    const std::string seen = warn_of_training_data(plan.origin->manifest(), dataset);
    if (!seen.empty()) dataset.notes.push_back("fine-tuning: " + seen);
  }
  samples::Fleet fleet =
      samples::make_fleet(std::move(dataset.cells), plan.config.task(), plan.config.task().features,
                          plan.config.cleaning, samples::Targets::kRequired);
  for (const std::string& note : fleet.notes) log::warn(note);
  plan.series = std::move(fleet.series);
  settle_split(given, plan.config.split, plan.series.size());
  plan.config = Config::read(given);

  plan.partitions = samples::split(plan.series, plan.config.task(), plan.config.split,
                                   plan.config.training.seed, plan.config.training.ensemble);
  for (size_t i = 0; i < plan.partitions.size(); ++i)
    plan.manifest.folds.push_back(fit_fold(plan, i));
  plan.manifest.simulated = dataset.simulated;
  plan.manifest.notes = std::move(dataset.notes);
  plan.manifest.notes.insert(plan.manifest.notes.end(), fleet.notes.begin(), fleet.notes.end());
  admit_censored(plan, fleet);
  plan.manifest.checksums[kConfigFile] = config_checksum(plan.config.resolved);
  return plan;
}

Member Plan::member(size_t index, const train::Runtime& runtime) const {
  Member made(config, manifest, index, runtime);
  if (origin) made.load(origin->weights_of(index % origin->manifest().folds.size()));
  return made;
}

train::History Plan::fit(const Member& member, size_t index,
                         const train::Checkpoints& checkpoints) const {
  samples::SampleSet training = member.encoding.labelled_set(series, partitions[index].train);
  const samples::SampleSet validation =
      member.encoding.labelled_set(series, partitions[index].validation);
  member.ridge->fit(training, validation, {});
  if (!censored.empty()) {
    // Where windows are thinned, a censored cell gets no more of them than a labelled one.
    samples::Task task = config.task();
    const size_t labelled =
        manifest.folds[index].split.at(name_of(eval::Split::kTrain)).cells.size();
    if (task.max_windows > 0)
      task.max_windows =
          std::min<int64_t>(task.max_windows, 1 + task.max_windows * censored.size() / labelled);
    training.append(censored_set(member, task, censored));
  }
  return member.model->fit(training, validation, checkpoints);
}

}  // namespace batteryrul::experiment
