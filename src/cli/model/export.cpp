#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "commands.h"
#include "flags.h"
#include "outputs/output_file.h"

namespace batteryrul::cli {
namespace {

struct ExportFlags : ModelFlags {
  std::string run = "pretrained";
  std::string out;
  std::string windows;
  bool all_cycles = false;
};

void run_export(const ExportFlags& flags) {
  check_output(flags.out, "--out", {".onnx"});
  if (!flags.windows.empty()) check_output(flags.windows, "--windows", {".csv", ".txt"});
  const Model model(flags.run);
  prepare_output(flags.out, ".onnx", "\b\b\x12\nbatteryrul");  // IR version 8, and the producer.
  if (!flags.windows.empty()) prepare_output(flags.windows, "", "cell,window_end,");
  write_file(flags.out, model.onnx(flags.request(), flags.windows, flags.all_cycles));
  log::info("the model is in ", flags.out);
}

}  // namespace

void add_export_command(CLI::App& app) {
  const auto flags = std::make_shared<ExportFlags>();
  CLI::App* command = app.add_subcommand("export", "Write a run as an ONNX model");
  command->add_option("run", flags->run, "A run folder (default: the pretrained model)")
      ->type_name("RUN");
  command->add_option("--out", flags->out, "The ONNX file")->type_name("FILE")->required();
  flags->add_level_to(*command);
  CLI::Option* windows = command
                             ->add_option("--windows", flags->windows,
                                          "Also write the model's inputs for --data, as CSV")
                             ->type_name("FILE");
  command
      ->add_flag("--all-cycles", flags->all_cycles, "Every window, and not only each cell's last")
      ->needs(windows);
  flags->add_to(*command, "The cells for --windows");
  windows->needs(command->get_option("--data")->needs(windows));
  command->callback([flags] { run_export(*flags); });
}

}  // namespace batteryrul::cli
