#include "batteryrul/experiment/prediction_table.h"
#include "flags.h"
#include "model_commands.h"

namespace batteryrul::cli {
namespace {

struct PredictFlags : ModelFlags {
  std::string run;
  bool all_cycles = false;
  double level = eval::kDefaultLevel;
};

void run_predict(const PredictFlags& flags) {
  const experiment::Run run(flags.run);
  const experiment::NewData data = flags.new_data();
  report::Table table = experiment::empty_prediction_table();
  run.predict(
      data, flags.all_cycles, train::start_runtime(flags.device, flags.threads),
      [&](const eval::Forecast& forecast) { experiment::add_prediction(table, forecast); },
      flags.level);
  flags.print(table);
}

}  // namespace

void add_predict_command(CLI::App& app) {
  const auto flags = std::make_shared<PredictFlags>();
  CLI::App* command =
      app.add_subcommand("predict", "Predict with a run, from each cell's last cycle");
  command->add_option("run", flags->run, "The run folder")->type_name("RUN")->required();
  command->add_flag("--all-cycles", flags->all_cycles,
                    "Predict from every cycle that ends a window");
  add_level_flag(*command, flags->level);
  flags->add_to(*command, "Files, folders or archives");
  flags->add_format_to(*command);
  command->get_option("--data")->required();
  command->callback([flags] { run_predict(*flags); });
}

}  // namespace batteryrul::cli
