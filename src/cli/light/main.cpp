// The program that users start. It is the whole program but for the parts that link LibTorch and
// the other large libraries, so it starts at once. A command that trains, or predicts without a
// stored graph, is handed over to the full program, which lies beside it or in libexec.

#include <unistd.h>

#include <cstring>

#include "../../train/make_network.h"
#include "batteryrul/cli/run.h"
#include "batteryrul/core/machine.h"
#include "batteryrul/core/text.h"
#include "batteryrul/deploy/export.h"
#include "batteryrul/train/probe.h"

namespace batteryrul {
namespace {

char** command_line = nullptr;

[[noreturn]] void hand_over() {
  const std::filesystem::path folder = own_path().parent_path();
  std::string failures;
  for (const std::filesystem::path& place : {folder, folder / BATTERYRUL_LIBEXEC_FROM_BIN,
                                             std::filesystem::path(BATTERYRUL_BUILD_FOLDER)}) {
    std::string program = place / "batteryrul-torch";
    if (!place.is_absolute()) continue;
    command_line[0] = program.data();
    execv(program.c_str(), command_line);
    failures += concat("; ", program, ": ", std::strerror(errno));
  }
  throw std::runtime_error(
      "this command needs batteryrul-torch, which is installed with batteryrul" + failures);
}

}  // namespace

// A finished run's model was checked when it was trained, and only its name is shown here.
models::Recipe models::read_recipe(Options& options) {
  Recipe recipe{options.text("kind", "")};
  options.take_the_rest();
  return recipe;
}

std::string train::describe_failure(const std::exception& error) {
  return error.what();
}

// The commands hand over before they reach any of these, but the linker must find them.

std::vector<models::Listing> models::list_models() {
  hand_over();
}
train::Runtime train::start_runtime(const std::string&, int) {
  hand_over();
}
std::string train::libtorch_version() {
  hand_over();
}
int train::gpu_count() {
  hand_over();
}
int train::libtorch_cuda_version() {
  hand_over();
}
std::unique_ptr<train::Estimator> train::make_network(const models::NetworkBuilder&,
                                                      const samples::Problem&, const Settings&,
                                                      const Runtime&) {
  hand_over();
}
std::string deploy::onnx_model(const experiment::Run&, double) {
  hand_over();
}
void deploy::write_windows(const experiment::Run&, const experiment::NewData&, bool,
                           const std::filesystem::path&) {
  hand_over();
}

}  // namespace batteryrul

int main(int argc, char** argv) {
  batteryrul::command_line = argv;
  batteryrul::cli::on_need_of_libtorch(batteryrul::hand_over);
  return batteryrul::cli::run(argc, argv);
}
