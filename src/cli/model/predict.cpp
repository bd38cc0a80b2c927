#include "flags.h"
#include "model_commands.h"

namespace batteryrul::cli {
namespace {

struct PredictFlags : ModelFlags {
  std::string run;
  bool all_cycles = false;
};

void run_predict(const PredictFlags& flags) {
  const experiment::Run run(flags.run);
  const experiment::NewData data = flags.new_data();
  report::Table table{{"cell", "cycle", "step", "prediction", "lower", "upper"}};
  run.predict(data, flags.all_cycles, train::start_runtime(flags.device, flags.threads),
              [&](const eval::Forecast& forecast) {
                int64_t step = forecast.first_step;
                for (const double value : forecast.predicted.front()) {
                  table.rows.push_back({forecast.cell, forecast.cycle, step++, value, NAN, NAN});
                }
              });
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
  flags->add_to(*command, "Files, folders or archives");
  command->get_option("--data")->required();
  command->callback([flags] { run_predict(*flags); });
}

}  // namespace batteryrul::cli
