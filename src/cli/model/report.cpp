#include "batteryrul/charts/markup.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "commands.h"
#include "flags.h"
#include "outputs/output_file.h"

namespace batteryrul::cli {
namespace {

struct ReportFlags : ModelFlags {
  std::vector<std::filesystem::path> runs;
  std::string out;
};

void run_report(const ReportFlags& flags) {
  // A file that the user did not name is replaced only if it is an earlier report.
  const std::string out = flags.out.empty() ? "report.html" : flags.out;
  check_output(out, "--out", {".html", ".htm"});
  prepare_output(out, flags.out.empty() ? "" : ".html", html::kDocumentStart);
  write_file(out, report_page(flags.runs, flags.request()));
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
  flags->add_level_to(*command);
  flags->add_to(*command, "Running cells, whose predictions the page shows");
  flags->add_company_to(*command);
  command->callback([flags] { run_report(*flags); });
}

}  // namespace batteryrul::cli
