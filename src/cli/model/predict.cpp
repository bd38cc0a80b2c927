#include "commands.h"
#include "flags.h"

namespace batteryrul::cli {
namespace {

struct PredictFlags : ModelFlags {
  std::string run = "pretrained";
  PredictOptions options;
};

}  // namespace

void add_predict_command(CLI::App& app) {
  const auto flags = std::make_shared<PredictFlags>();
  CLI::App* command =
      app.add_subcommand("predict", "Say how long each cell will last, from its last cycle");
  command->add_option("run", flags->run, "A run folder (default: the pretrained model)")
      ->type_name("RUN");
  CLI::Option* all_cycles = command->add_flag("--all-cycles", flags->options.all_cycles,
                                              "Predict from every cycle that ends a window");
  command
      ->add_flag("--curve", flags->options.curve,
                 "Give the cycle at which each SOH will be reached")
      ->excludes(all_cycles);
  flags->add_level_to(*command);
  flags->add_to(*command, "Files, folders or archives");
  flags->add_company_to(*command);
  flags->add_format_to(*command);
  command->get_option("--data")->required();
  command->callback(
      [flags] { flags->print(Model(flags->run).predict(flags->request(), flags->options)); });
}

}  // namespace batteryrul::cli
