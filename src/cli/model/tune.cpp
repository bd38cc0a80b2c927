#include "batteryrul/tuning/tune.h"

#include "commands.h"
#include "flags.h"
#include "front_door/training.h"

namespace batteryrul::cli {
namespace {

struct TuneFlags : ConfigFlags {
  std::string trials;
  std::string method;
  int jobs = 0;
  std::vector<int> gpus;
};

void run_tune(const TuneFlags& flags) {
  experiment::ConfigSource config = front_door::config_of(flags.options, flags.request());
  if (!flags.trials.empty()) config.set({"tune.trials=" + flags.trials});
  if (!flags.method.empty()) config.set({"tune.method=" + flags.method});
  flags.print(tuning::tune({.config = std::move(config),
                            .data_folder = flags.data_dir,
                            .out = front_door::folder_of(flags.options, "_tuning"),
                            .existing = front_door::existing_of(flags.options),
                            .device = flags.device,
                            .threads = std::max(flags.threads, 1),
                            .jobs = flags.jobs,
                            .gpus = flags.gpus}));
}

}  // namespace

void add_tune_command(CLI::App& app) {
  const auto flags = std::make_shared<TuneFlags>();
  CLI::App* command =
      app.add_subcommand("tune", "Search the space that a config gives for its best settings");
  command->add_option("--trials", flags->trials, "How many in all (default: 30, or the whole grid)")
      ->type_name("N");
  command->add_option("--method", flags->method, "Sets tune.method")
      ->type_name("bayes|grid|random");
  command
      ->add_option("--jobs", flags->jobs,
                   "Trials at a time (default: one for each GPU, or else core)")
      ->check(CLI::Range(1, 1024));
  flags->add_to(*command, "study");
  command
      ->add_option("--gpus", flags->gpus,
                   "Spread the trials over these, such as 0,1 (default: all)")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::Range(0, 255))
      ->excludes(command->get_option("--device"));
  command->get_option("--config")->required();
  command->get_option("--threads")->description("CPU threads for each trial (default: 1)");
  command->callback([flags] { run_tune(*flags); });
}

}  // namespace batteryrul::cli
