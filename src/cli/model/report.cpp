#include "batteryrul/charts/markup.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "batteryrul/html/page.h"
#include "commands.h"
#include "flags.h"
#include "output_file.h"

namespace batteryrul::cli {
namespace {

struct ReportFlags : ModelFlags {
  std::vector<std::string> runs;
  std::string out;
  double level = eval::kDefaultLevel;
};

void run_report(const ReportFlags& flags) {
  flags.require_data_for_its_flags();
  if (flags.runs.empty() && flags.data.empty())
    throw InputError("report needs a run, or --data with running cells");
  const std::vector<std::string> built_in = {experiment::kPretrainedRun};
  const train::Runtime runtime =
      flags.data.empty() ? train::Runtime{}
                         : flags.runtime_for(flags.runs.empty() ? built_in : flags.runs);
  // A file that the user did not name is replaced only if it is an earlier report.
  const std::string out = flags.out.empty() ? "report.html" : flags.out;
  check_output(out, "--out", {".html", ".htm"});
  prepare_output(out, flags.out.empty() ? "" : ".html", html::kDocumentStart);
  html::PageRequest request{.runs = {flags.runs.begin(), flags.runs.end()}, .level = flags.level};
  if (!flags.data.empty()) {
    request.running_cells = flags.new_data();
    request.runtime = runtime;
  }
  write_file(out, html::page(request));
  log::info("the report is in ", out);
}

}  // namespace

void add_report_command(CLI::App& app) {
  const auto flags = std::make_shared<ReportFlags>();
  CLI::App* command =
      app.add_subcommand("report", "Write one HTML page on running cells, or on runs");
  command
      ->add_option("runs", flags->runs, "Run folders (default with --data: the pretrained model)")
      ->type_name("RUN");
  command->add_option("--out", flags->out, "The HTML file (default: report.html)")
      ->type_name("FILE");
  add_level_flag(*command, flags->level);
  flags->add_to(*command, "Running cells, whose predictions the page shows");
  flags->add_like_to(*command);
  command->callback([flags] { run_report(*flags); });
}

}  // namespace batteryrul::cli
