#include "plan.h"

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/data/locate.h"
#include "run_folder.h"

namespace batteryrul::experiment {
namespace {

using SplitKind = samples::SplitSettings::Kind;

std::vector<std::filesystem::path> locate_all(const std::vector<std::string>& paths,
                                              std::vector<std::filesystem::path> folders,
                                              const std::filesystem::path& data_folder) {
  if (paths.empty())
    throw InputError("data.paths is empty; name the data in the config, or pass --data");
  folders.push_back(data::data_folder(data_folder));
  std::vector<std::filesystem::path> located;
  located.reserve(paths.size());
  for (const std::string& path : paths) located.push_back(data::locate(path, folders));
  return located;
}

Fold fit_fold(const Plan& plan, size_t index) {
  const samples::Windows& training = plan.partitions[index].train;
  Fold fold{.scalers =
                samples::Encoding::fit(plan.config.pipeline, plan.series, training).fitted()};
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

const samples::Windows& Plan::windows(size_t fold, eval::Split split) const {
  const samples::Partition& parts = partitions[fold];
  return split == eval::Split::kTrain        ? parts.train
         : split == eval::Split::kValidation ? parts.validation
                                             : parts.test;
}

Plan Plan::make(const ConfigSource& source, const std::filesystem::path& data_folder) {
  Json given = source.given;
  Plan plan{.config = Config::read(given)};
  const auto paths = locate_all(plan.config.paths, source.folders, data_folder);
  data::Dataset dataset = data::load(paths, plan.config.reading);
  for (const std::string& note : dataset.notes) log::info(note);

  // Defaults that depend on the data are written into the config, so that the run stands alone.
  given["data"]["paths"] = Json::array();
  for (const auto& path : paths)
    given["data"]["paths"].push_back(std::filesystem::absolute(path).string());
  if (plan.config.task().features.empty())
    given["task"]["features"] = samples::default_features(dataset.cells);
  plan.config = Config::read(given);
  samples::Fleet fleet =
      samples::make_fleet(std::move(dataset.cells), plan.config.task(), plan.config.task().features,
                          plan.config.cleaning, samples::Targets::kRequired);
  for (const std::string& note : fleet.notes) log::warn(note);
  plan.series = std::move(fleet.series);
  if (plan.config.split.kind == SplitKind::kAuto) {
    given["split"]["kind"] = name_of(default_split(plan.config.split, plan.series.size()));
    plan.config = Config::read(given);
  }

  plan.partitions =
      samples::split(plan.series, plan.config.task(), plan.config.split, plan.config.training.seed);
  for (size_t i = 0; i < plan.partitions.size(); ++i)
    plan.manifest.folds.push_back(fit_fold(plan, i));
  plan.manifest.simulated = dataset.simulated;
  plan.manifest.notes = std::move(dataset.notes);
  plan.manifest.notes.insert(plan.manifest.notes.end(), fleet.notes.begin(), fleet.notes.end());
  for (const auto& file : dataset.files)
    plan.manifest.data.push_back({file.string(), sha256_of_file(file)});
  plan.manifest.checksums[kConfigFile] = config_checksum(plan.config.resolved);
  return plan;
}

}  // namespace batteryrul::experiment
