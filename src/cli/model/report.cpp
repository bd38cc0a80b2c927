#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "batteryrul/html/page.h"
#include "flags.h"
#include "model_commands.h"

namespace batteryrul::cli {
namespace {

struct ReportFlags : ModelFlags {
  std::vector<std::string> runs;
  std::string out;
  double level = eval::kDefaultLevel;
};

void run_report(const ReportFlags& flags) {
  flags.require_data_for_its_flags();
  prepare_output(flags.out, ".html", "<!doctype html>");
  html::PageRequest request{.runs = {flags.runs.begin(), flags.runs.end()}, .level = flags.level};
  if (!flags.data.empty()) {
    request.running_cells = flags.new_data();
    request.runtime = train::start_runtime(flags.device, flags.threads);
  }
  write_file(flags.out, html::page(request));
  log::info("the report is in ", flags.out);
}

}  // namespace

void add_report_command(CLI::App& app) {
  const auto flags = std::make_shared<ReportFlags>();
  CLI::App* command =
      app.add_subcommand("report", "Write one HTML page on a run, or on several side by side");
  command->add_option("runs", flags->runs, "Run folders")->type_name("RUN")->required();
  command->add_option("--out", flags->out, "The HTML file")->type_name("FILE")->required();
  add_level_flag(*command, flags->level);
  flags->add_to(*command, "Running cells, whose predictions the page also lists");
  command->callback([flags] { run_report(*flags); });
}

}  // namespace batteryrul::cli
