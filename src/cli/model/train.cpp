#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/experiment/score_table.h"
#include "commands.h"
#include "flags.h"

namespace batteryrul::cli {
namespace {

struct TrainFlags : ConfigFlags {
  std::string init;
};

experiment::ConfigSource config_of(const TrainFlags& flags) {
  experiment::ConfigSource source;
  if (!flags.config.empty()) {
    source = flags.read_config();
  } else if (flags.resume && !flags.out.empty() &&
             (flags.data.empty() || is_run_folder(flags.out))) {
    source = experiment::stored_config(flags.out);
  } else if (flags.data.empty()) {
    throw InputError(flags.init.empty()
                         ? "train needs --config, or --data to train with the defaults"
                         : "--init needs --data: the cells to fine-tune on");
  } else if (!flags.init.empty()) {
    source = experiment::fine_tuning_config(flags.init);
  }
  if (!flags.init.empty()) {
    source.set_values({{"train.init", experiment::is_built_in_run(flags.init)
                                          ? flags.init
                                          : std::filesystem::absolute(flags.init).string()}});
  }
  return flags.adjusted(std::move(source));
}

void run_train(const TrainFlags& flags) {
  need_libtorch();
  const std::string out = flags.folder();
  experiment::train_run({.config = config_of(flags),
                         .data_folder = flags.data_dir,
                         .out = out,
                         .existing = flags.existing(),
                         .device = flags.device,
                         .threads = flags.threads});
  log::info("the run is in ", out);
  const experiment::Run run(out);
  const eval::Scores scores = run.scores();
  warn_of_limits(out, run, scores, /*on_new_data=*/false, eval::kDefaultLevel);
  experiment::ScoreTable table({});
  table.add(out, run, scores, /*on_new_data=*/false);
  flags.print(table);
}

}  // namespace

void add_train_command(CLI::App& app) {
  const auto flags = std::make_shared<TrainFlags>();
  CLI::App* command = app.add_subcommand("train", "Train a model into a run folder, and score it");
  command
      ->add_option("--init", flags->init, "Fine-tune this run, or pretrained for the built-in one")
      ->type_name("RUN");
  flags->add_to(*command, "run");
  command->callback([flags] { run_train(*flags); });
}

}  // namespace batteryrul::cli
