#include <iostream>

#include "commands.h"
#include "core/heard_warnings.h"
#include "flags.h"
#include "terminal.h"

namespace batteryrul::cli {
namespace {

struct AssessFlags : ModelFlags {
  std::string run = "pretrained";
  AssessOptions options;
};

void show(const Assessment& made, const AssessFlags& flags, bool for_people) {
  for (const std::string& sentence : made.summary)
    for_people ? show_line(sentence) : log::info(sentence);
  if (flags.options.out.empty() || !flags.format.empty()) {
    if (for_people) std::cout << '\n';
    flags.print(made.table());
  }
  std::cout.flush();
  for (const std::filesystem::path& file : flags.options.out)
    log::info("the assessment is in ", file.string());
}

void run_assess(const AssessFlags& flags) {
  const Request request = flags.request();
  // A person sees the answer first, and then only the warnings.
  std::optional<HeardWarnings> held;
  if (request.for_people) held.emplace(HeardWarnings::Others::kHeldBack);
  const auto release = [&] {
    std::vector<std::string> warnings = held ? held->all() : std::vector<std::string>();
    held.reset();
    return warnings;
  };
  std::optional<Assessment> made;
  try {
    made = Model(flags.run).assess(request, flags.options);
  } catch (...) {
    for (const std::string& warning : release()) log::warn(warning);
    throw;
  }
  const std::vector<std::string> warnings = release();
  show(*made, flags, request.for_people);
  for (const std::string& warning : warnings) log::warn(warning);
}

}  // namespace

void add_assess_command(CLI::App& app) {
  const auto flags = std::make_shared<AssessFlags>();
  AssessOptions& options = flags->options;
  CLI::App* command = app.add_subcommand(
      "assess",
      "Say which cells of a test will pass, which can stop, and which group lasts longer");
  command->add_option("run", flags->run, "A run of the life config (default: the pretrained model)")
      ->type_name("RUN");
  CLI::Option* spec = command->add_option("--spec", options.spec, "The age that cells must last to")
                          ->type_name("N");
  command
      ->add_option("--confidence", options.confidence,
                   "The chance that a verdict or a reliability needs (0.95)")
      ->type_name("X")
      ->needs(spec);
  command->add_option("--at-age", options.at_age, "Give each cell's SOH at this age")
      ->type_name("N");
  command
      ->add_option("--by", options.by, "Give a row for each group of these conditions, or for all")
      ->type_name("COLUMN,...")
      ->delimiter(',')
      ->allow_extra_args(false);
  command
      ->add_option("--b-life", options.b_life,
                   "Give the ages by which these percentages have died (10)")
      ->type_name("N,...")
      ->delimiter(',')
      ->allow_extra_args(false);
  command->add_option("--control", options.control, "The group that the others are compared with")
      ->type_name("VALUE,...");
  command
      ->add_option("--reliability", options.reliability,
                   "Say whether this share of cells is shown to last to --spec")
      ->type_name("X")
      ->needs(spec);
  command->add_option("--distribution", options.distribution, "Of life: lognormal or weibull")
      ->capture_default_str();
  command
      ->add_option_function<std::string>(
          "--since", [&options](const std::string& file) { options.since.paths = {file}; },
          "Show what has changed since this earlier output")
      ->type_name("FILE");
  command
      ->add_option("--explain", options.explain, "Name the cells that this one's answer leans on")
      ->type_name("CELL");
  command->add_option("--out", options.out, "Write a .csv, .xlsx or .html file; may be repeated")
      ->type_name("FILE")
      ->allow_extra_args(false);
  flags->add_level_to(*command);
  flags->add_to(*command, "The test's files, folders or archives");
  flags->add_company_to(*command);
  flags->add_format_to(*command);
  command->get_option("--like")->description("Earlier tests of the same kind of cell");
  command->get_option("--data")->required();
  command->callback([flags] { run_assess(*flags); });
}

}  // namespace batteryrul::cli
