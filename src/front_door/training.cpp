#include "training.h"

#include "batteryrul/core/run_files.h"
#include "data/named.h"
#include "visit.h"

namespace batteryrul {
namespace {

experiment::ConfigSource config_to_start_from(const TrainOptions& options, const Request& request) {
  using experiment::DataFrom;
  if (!options.config.empty()) {
    const bool has_own_data = !request.data.empty() || experiment::names_data(request.set);
    return experiment::ConfigSource::read(options.config,
                                          has_own_data ? DataFrom::kUser : DataFrom::kConfig);
  }
  if (options.resume && !options.out.empty() &&
      (request.data.empty() || is_run_folder(options.out)))
    return experiment::stored_config(options.out);
  if (request.data.empty()) {
    throw InputError(options.init.empty()
                         ? "train needs --config, or --data to train with the defaults"
                         : "--init needs --data: the cells to fine-tune on");
  }
  return options.init.empty() ? experiment::ConfigSource{}
                              : experiment::fine_tuning_config(options.init);
}

}  // namespace

experiment::ConfigSource front_door::config_of(const TrainOptions& options,
                                               const Request& request) {
  experiment::ConfigSource source = config_to_start_from(options, request);
  if (!options.init.empty()) {
    source.set_values({{"train.init", experiment::is_built_in_run(options.init)
                                          ? options.init
                                          : std::filesystem::absolute(options.init).string()}});
  }
  source.set(request.set);
  Json section = data::with_curves_located(request.reading, request.data_dir);
  for (const auto& path : data::located(request.data.paths, request.data_dir))
    section["paths"].push_back(path.string());
  for (const auto& file : data::located(request.conditions.paths, request.data_dir))
    section["conditions"] = std::filesystem::absolute(file).string();
  if (!section.empty()) source.merge({{"data", section}});
  return source;
}

std::filesystem::path front_door::folder_of(const TrainOptions& options,
                                            const std::string& suffix) {
  if (!options.out.empty()) return options.out;
  const std::filesystem::path config = options.config.empty() ? "run" : options.config;
  return concat("runs/", config.stem().string(), suffix);
}

experiment::Existing front_door::existing_of(const TrainOptions& options) {
  using experiment::Existing;
  if (options.resume && options.overwrite) throw InputError("--resume excludes --overwrite");
  return options.resume      ? Existing::kResume
         : options.overwrite ? Existing::kOverwrite
                             : Existing::kRefuse;
}

Model train_model(const TrainOptions& options, const Request& request) {
  front_door::Visit visit(request);
  if (!request.like.empty()) throw InputError("train takes no --like; add those cells to --data");
  const experiment::TrainRequest training{
      .config = front_door::config_of(options, request),
      .data_folder = request.data_dir,
      .out = front_door::folder_of(options),
      .existing = front_door::existing_of(options),
      .device = request.device,
      .threads = request.threads,
      .table = front_door::csv_of(request.data),
      .conditions_table = front_door::csv_of(request.conditions)};
  visit.take_engine();
  experiment::train_run(training);
  return Model(training.out);
}

}  // namespace batteryrul
