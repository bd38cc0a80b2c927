#include "batteryrul/core/error.h"
#include "batteryrul/experiment/score_table.h"
#include "commands.h"
#include "flags.h"

namespace batteryrul::cli {
namespace {

struct EvalFlags : ModelFlags {
  std::vector<std::string> runs;
  experiment::ScoreTable::Detail detail;
  experiment::Scoring scoring;
};

void run_eval(EvalFlags flags) {
  if (flags.runs.empty() && flags.data.empty())
    throw InputError("eval needs a run, or --data to score the pretrained model on");
  if (flags.runs.empty()) flags.runs = {experiment::kPretrainedRun};
  flags.require_data_for_its_flags();
  const bool on_new_data = !flags.data.empty();
  const bool needs_device = on_new_data || flags.device != "auto";
  const std::vector<experiment::Run> runs(flags.runs.begin(), flags.runs.end());
  const train::Runtime runtime = needs_device ? flags.runtime_for(flags.runs) : train::Runtime{};
  experiment::ScoreTable table(flags.detail);
  for (size_t i = 0; i < runs.size(); ++i) {
    const eval::Scores scores = on_new_data
                                    ? runs[i].scores(flags.new_data(), runtime, flags.scoring)
                                    : runs[i].scores(flags.scoring);
    warn_of_limits(flags.runs[i], runs[i], scores, on_new_data, flags.scoring.level);
    table.add(flags.runs[i], runs[i], scores, on_new_data);
  }
  flags.print(table);
}

}  // namespace

void add_eval_command(CLI::App& app) {
  const auto flags = std::make_shared<EvalFlags>();
  CLI::App* command = app.add_subcommand("eval", "Score runs beside naive baselines");
  command
      ->add_option("runs", flags->runs, "Run folders (default with --data: the pretrained model)")
      ->type_name("RUN");
  command->add_flag("--by-cell", flags->detail.by_cell, "Add rows for each cell");
  command->add_flag("--by-step", flags->detail.by_step, "Add rows for each step of the forecast");
  command->add_option("--cells", flags->scoring.cells, "Score only cells of this name or pattern")
      ->type_name("PATTERN")
      ->allow_extra_args(false);
  add_level_flag(*command, flags->scoring.level);
  command
      ->add_option("--alpha", flags->scoring.rules.alpha,
                   "The error that counts as accurate, as a share")
      ->check(CLI::Range(0.0, 1.0))
      ->capture_default_str();
  command
      ->add_option("--lambda", flags->scoring.rules.lambda,
                   "How far to end of life accuracy is judged")
      ->check(CLI::Range(0.0, 1.0))
      ->capture_default_str();
  flags->add_to(*command, "Test on these files, folders or archives instead");
  flags->add_like_to(*command);
  flags->add_format_to(*command);
  command->callback([flags] { run_eval(*flags); });
}

}  // namespace batteryrul::cli
