#include "commands.h"
#include "flags.h"

namespace batteryrul::cli {
namespace {

void run_train(const ConfigFlags& flags) {
  const Request request = flags.request();
  const Model model = train_model(flags.options, request);
  log::info("the run is in ", model.folder().string());
  flags.print(evaluate({model.folder()}, {.for_people = request.for_people}));
}

}  // namespace

void add_train_command(CLI::App& app) {
  const auto flags = std::make_shared<ConfigFlags>();
  CLI::App* command = app.add_subcommand("train", "Train a model into a run folder, and score it");
  command
      ->add_option("--init", flags->options.init,
                   "Fine-tune this run, or pretrained for the built-in one")
      ->type_name("RUN");
  flags->add_to(*command, "run");
  command->callback([flags] { run_train(*flags); });
}

}  // namespace batteryrul::cli
