#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstring>

#include "batteryrul/cli/run.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/machine.h"
#include "batteryrul/sweep/jobs.h"
#include "commands.h"
#include "experiment/config/kept_data.h"

namespace batteryrul::cli {
namespace {

struct TrainJobsFlags {
  std::string folder;
  std::string device;
  std::string threads;
  std::vector<std::string> jobs;
};

void send_output_to(const std::filesystem::path& log) {
  const int file = open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (file < 0) throw InputError(log.string(), ": cannot be written: ", std::strerror(errno));
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(file, stream);
  close(file);
}

void train_jobs(const TrainJobsFlags& flags) {
  const experiment::KeptData kept;
  const std::filesystem::path folder = flags.folder;
  const std::string program = own_path().string();
  for (const std::string& name : flags.jobs) {
    const sweep::Job job{.name = name};
    send_output_to(folder / job.log());
    const std::filesystem::path config = folder / job.config_file();
    const std::filesystem::path out = folder / job.run();
    const std::array words = {program.c_str(),       "train",    "--resume",          "--config",
                              config.c_str(),        "--out",    out.c_str(),         "--threads",
                              flags.threads.c_str(), "--device", flags.device.c_str()};
    // A failure may leave a GPU unusable to this process, so the other jobs get their own.
    if (const int status = run(words.size(), words.data()); status != 0)
      throw CLI::RuntimeError(status);
  }
}

}  // namespace

void add_train_jobs_command(CLI::App& app) {
  const auto flags = std::make_shared<TrainJobsFlags>();
  // Without a group it is hidden, as only a sweep's script calls it.
  CLI::App* command = app.add_subcommand("train-jobs", "Train jobs of a sweep in turn")->group("");
  command->add_option("--folder", flags->folder)->required();
  command->add_option("--device", flags->device)->required();
  command->add_option("--threads", flags->threads)->required();
  command->add_option("jobs", flags->jobs)->required();
  command->callback([flags] { train_jobs(*flags); });
}

}  // namespace batteryrul::cli
