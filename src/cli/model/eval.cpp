#include "commands.h"
#include "flags.h"

namespace batteryrul::cli {
namespace {

struct EvalFlags : ModelFlags {
  std::vector<std::filesystem::path> runs;
  EvalOptions options;
};

void run_eval(EvalFlags& flags) {
  flags.options.rounded = is_read_by_people(flags.format);
  const Answer answer = evaluate(flags.runs, flags.request(), flags.options);
  if (flags.options.against.empty()) return flags.print(answer);
  flags.print(answer.table);
  print_sentences(answer.summary, flags.format);
}

}  // namespace

void add_eval_command(CLI::App& app) {
  const auto flags = std::make_shared<EvalFlags>();
  CLI::App* command = app.add_subcommand("eval", "Score runs beside naive baselines");
  command
      ->add_option("runs", flags->runs, "Run folders (default with --data: the pretrained model)")
      ->type_name("RUN");
  command->add_flag("--by-cell", flags->options.by_cell, "Add rows for each cell");
  command->add_flag("--by-step", flags->options.by_step, "Add rows for each step of the forecast");
  command->add_flag("--replay", flags->options.replay,
                    "Score a finished test as if it were in progress");
  command->add_option("--cells", flags->options.cells, "Score only cells of this name or pattern")
      ->type_name("PATTERN")
      ->allow_extra_args(false);
  add_comparing_flags(*command, flags->options.summary, flags->options.against,
                      flags->options.measures);
  flags->add_level_to(*command);
  command
      ->add_option("--alpha", flags->options.alpha, "The error that counts as accurate, as a share")
      ->check(CLI::Range(0.0, 1.0))
      ->capture_default_str();
  command
      ->add_option("--lambda", flags->options.lambda, "How far to end of life accuracy is judged")
      ->check(CLI::Range(0.0, 1.0))
      ->capture_default_str();
  flags->add_to(*command, "Test on these files, folders or archives instead");
  flags->add_company_to(*command);
  command->get_option("--replay")->needs("--data")->excludes("--by-step");
  flags->add_format_to(*command);
  command->callback([flags] { run_eval(*flags); });
}

}  // namespace batteryrul::cli
