#include "batteryrul/core/error.h"
#include "batteryrul/experiment/prediction_table.h"
#include "commands.h"
#include "flags.h"

namespace batteryrul::cli {
namespace {

struct PredictFlags : ModelFlags {
  std::string run = experiment::kPretrainedRun;
  bool all_cycles = false;
  bool curve = false;
  double level = eval::kDefaultLevel;
};

void run_predict(const PredictFlags& flags) {
  const experiment::Run run(flags.run);
  const samples::Task& task = run.config().task();
  if (flags.curve && !task.life) {
    throw InputError(flags.run,
                     ": cannot give --curve, which needs the pretrained model or a run "
                     "of the life config; leave out the run, or --curve");
  }
  const train::Runtime runtime = flags.runtime_for({flags.run});
  const experiment::Predictor predictor(run, flags.new_data(), runtime, flags.level);
  if (flags.curve) {
    const tables::Table table = experiment::curve_table(predictor);
    return flags.print(flags.is_for_people() ? experiment::curves_for_people(table) : table);
  }
  tables::Table table = experiment::empty_prediction_table();
  predictor.answer(flags.all_cycles, [&](const eval::Forecast& forecast) {
    experiment::add_prediction(table, forecast);
  });
  if (flags.is_for_people())
    table = experiment::predictions_for_people(table, task, flags.level, predictor.age_unit());
  flags.print(table);
}

}  // namespace

void add_predict_command(CLI::App& app) {
  const auto flags = std::make_shared<PredictFlags>();
  CLI::App* command =
      app.add_subcommand("predict", "Say how long each cell will last, from its last cycle");
  command->add_option("run", flags->run, "A run folder (default: the pretrained model)")
      ->type_name("RUN");
  CLI::Option* all_cycles = command->add_flag("--all-cycles", flags->all_cycles,
                                              "Predict from every cycle that ends a window");
  command->add_flag("--curve", flags->curve, "Give the cycle at which each SOH will be reached")
      ->excludes(all_cycles);
  add_level_flag(*command, flags->level);
  flags->add_to(*command, "Files, folders or archives");
  flags->add_like_to(*command);
  flags->add_format_to(*command);
  command->get_option("--data")->required();
  command->callback([flags] { run_predict(*flags); });
}

}  // namespace batteryrul::cli
