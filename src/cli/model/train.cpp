#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/experiment/training.h"
#include "flags.h"
#include "model_commands.h"
#include "score_table.h"

namespace batteryrul::cli {
namespace {

struct TrainFlags : ModelFlags {
  std::string config;
  std::string out;
  std::string seed;
  bool resume = false;
  bool overwrite = false;
};

experiment::ConfigSource config_of(const TrainFlags& flags) {
  experiment::ConfigSource source;
  if (!flags.config.empty()) {
    source = experiment::ConfigSource::read(flags.config);
  } else if (flags.resume && !flags.out.empty() &&
             (flags.data.empty() || is_run_folder(flags.out))) {
    source = experiment::stored_config(flags.out);
  } else if (flags.data.empty()) {
    throw InputError("train needs --config, or --data to train with the defaults");
  }
  std::vector<std::string> assignments = flags.assignments;
  if (!flags.seed.empty()) assignments.push_back("train.seed=" + flags.seed);
  source.set(assignments);
  Json data = flags.reading;
  for (const auto& path : flags.new_data().paths) data["paths"].push_back(path.string());
  if (!data.empty()) source.merge({{"data", data}});
  return source;
}

void run_train(const TrainFlags& flags) {
  using experiment::Existing;
  const std::filesystem::path name =
      flags.config.empty() ? "run" : std::filesystem::path(flags.config).stem();
  const std::filesystem::path out =
      flags.out.empty() ? "runs" / name : std::filesystem::path(flags.out);
  experiment::train_run({.config = config_of(flags),
                         .data_folder = flags.data_dir,
                         .out = out,
                         .existing = flags.resume      ? Existing::kResume
                                     : flags.overwrite ? Existing::kOverwrite
                                                       : Existing::kRefuse,
                         .device = flags.device,
                         .threads = flags.threads});
  log::info("the run is in ", out.string());
  const experiment::Run run(out);
  ScoreTable scores({});
  scores.add(out.string(), run, run.scores(), /*on_new_data=*/false);
  flags.print(scores.table());
}

}  // namespace

void add_train_command(CLI::App& app) {
  const auto flags = std::make_shared<TrainFlags>();
  CLI::App* command = app.add_subcommand("train", "Train a model into a run folder, and score it");
  command->add_option("--config", flags->config, "The JSON config")->type_name("FILE");
  command->add_option("--out", flags->out, "The run folder (default: runs/ and the config's name)")
      ->type_name("RUN");
  command->add_option("--seed", flags->seed, "Sets train.seed")->type_name("N");
  CLI::Option* resume = command->add_flag("--resume", flags->resume,
                                          "Go on from the folder's checkpoint, if it has one");
  command->add_flag("--overwrite", flags->overwrite, "Replace the run that the folder holds")
      ->excludes(resume);
  flags->add_to(*command, "Files, folders or archives, in place of the config's");
  command->callback([flags] { run_train(*flags); });
}

}  // namespace batteryrul::cli
