#include "batteryrul/core/error.h"
#include "flags.h"
#include "model_commands.h"
#include "score_table.h"

namespace batteryrul::cli {
namespace {

struct EvalFlags : ModelFlags {
  std::vector<std::string> runs;
  ScoreTable::Detail detail;
};

void run_eval(const EvalFlags& flags) {
  const bool on_new_data = !flags.data.empty();
  if (!on_new_data && (!flags.assignments.empty() || !flags.reading.empty())) {
    throw InputError(
        "--set and the reading flags need --data; without it, eval scores the predictions that the "
        "run holds");
  }
  const std::vector<experiment::Run> runs(flags.runs.begin(), flags.runs.end());
  const bool needs_device = on_new_data || flags.device != "auto";
  const train::Runtime runtime =
      needs_device ? train::start_runtime(flags.device, flags.threads) : train::Runtime{};
  ScoreTable scores(flags.detail);
  for (size_t i = 0; i < runs.size(); ++i) {
    scores.add(flags.runs[i], runs[i],
               on_new_data ? runs[i].scores(flags.new_data(), runtime) : runs[i].scores(),
               on_new_data);
  }
  flags.print(scores.table());
}

}  // namespace

void add_eval_command(CLI::App& app) {
  const auto flags = std::make_shared<EvalFlags>();
  CLI::App* command = app.add_subcommand("eval", "Score runs beside naive baselines");
  command->add_option("runs", flags->runs, "Run folders")->type_name("RUN")->required();
  command->add_flag("--by-cell", flags->detail.by_cell, "Add rows for each cell");
  command->add_flag("--by-step", flags->detail.by_step, "Add rows for each step of the forecast");
  flags->add_to(*command, "Test on these files, folders or archives instead");
  command->callback([flags] { run_eval(*flags); });
}

}  // namespace batteryrul::cli
