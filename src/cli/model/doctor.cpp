#include <sys/utsname.h>

#include <iostream>
#include <nlohmann/json.hpp>

#include "batteryrul/core/machine.h"
#include "batteryrul/core/version.h"
#include "batteryrul/data/catalog.h"
#include "batteryrul/data/locate.h"
#include "batteryrul/io/parquet.h"
#include "batteryrul/kernels/parallel.h"
#include "batteryrul/train/probe.h"
#include "commands.h"
#include "data/request.h"
#include "estimator/engine.h"
#include "flags.h"
#include "gpu_driver.h"
#include "gpu_test/gpu_test.h"
#include "terminal.h"

namespace batteryrul::cli {
namespace {

std::string cuda_text(int version) {
  return concat("CUDA ", version / 1000, ".", version % 1000 / 10);
}

std::string why_no_gpu(const GpuDriver& driver) {
  const int built_for = engine().libtorch_cuda_version();
  std::vector<std::string> reasons;
  if (!driver.failure.empty()) reasons.push_back(driver.failure);
  if (built_for == 0) {
    reasons.emplace_back("this build's LibTorch has no CUDA, which `scripts/build --cuda` brings");
  } else if (driver.failure.empty() && driver.cuda_version / 1000 < built_for / 1000) {
    reasons.push_back(concat("LibTorch needs ", cuda_text(built_for), ", and the driver runs only ",
                             cuda_text(driver.cuda_version),
                             "; run `scripts/build --cuda` on this machine, or update the driver"));
  }
  return reasons.empty() ? "the driver has one, but LibTorch finds none" : join(reasons, "; and ");
}

std::string compare_with_cpu(const std::string& device) {
  Options model(Json{{"kind", "transformer"}, {"dropout", 0}}, "model");
  Options training(Json{{"optimizer", "sgd"}}, "train");
  const models::Recipe recipe = engine().read_recipe(model);
  const train::Settings settings = train::Settings::read(training);
  const auto probe_on = [&](const std::string& name) {
    return train::probe(recipe, {15, 8, 1}, settings, engine().start_runtime(name, 0), 1);
  };
  try {
    const train::Probe cpu = probe_on("cpu");
    const train::Probe gpu = probe_on(device);
    double apart = 0;
    for (size_t i = 0; i < cpu.predictions.size(); ++i) {
      const double own = std::abs(cpu.predictions[i] - gpu.predictions[i]);
      if (!(own <= apart)) apart = own;
    }
    constexpr double kRounding = 1e-3;
    return concat(apart < kRounding ? "agrees with" : "DIFFERS from", " the CPU, by ",
                  rounded_text(apart, 2), "; a step takes ",
                  rounded_text(1000 * gpu.seconds_per_step, 2), " ms, and ",
                  rounded_text(1000 * cpu.seconds_per_step, 2), " ms on the CPU");
  } catch (const std::exception& error) {
    return "cannot train: " + failure_text(error);
  }
}

void show_gpus() {
  const GpuDriver driver = GpuDriver::ask();
  if (driver.cuda_version > 0) show_line("Driver: runs up to " + cuda_text(driver.cuda_version));
  const int usable = engine().gpu_count();
  for (int i = 0; i < std::ssize(driver.gpus); ++i) {
    const auto& [name, capability] = driver.gpus[i];
    show_line(concat("GPU ", i, ": ", name, ", compute capability ", capability / 10, ".",
                     capability % 10,
                     i < usable ? ": " + compare_with_cpu(concat("cuda:", i)) : ""));
  }
  if (usable == 0) show_line("No GPU is usable: " + why_no_gpu(driver));
}

void show_data_folder(const std::filesystem::path& folder) {
  std::error_code absent;
  std::vector<std::string> sets;
  for (const data::PublicSet& set : data::built_in_catalog()) {
    const std::filesystem::path first = set.files.front().path;
    if (std::filesystem::exists(folder / first.parent_path(), absent)) sets.push_back(set.name);
  }
  show_line(concat("Data folder: ", folder.string(), ", which ",
                   !std::filesystem::exists(folder, absent) ? "does not exist yet"
                   : sets.empty()                           ? "holds no public set"
                                                            : "holds " + join(sets)));
}

std::string libtorch_text() {
  try {
    const int cuda = engine().libtorch_cuda_version();
    return concat(engine().libtorch_version(),
                  cuda > 0 ? " with " + cuda_text(cuda) : ", for the CPU alone");
  } catch (const std::exception& error) {
    return concat("none; ", error.what());
  }
}

struct DoctorFlags {
  std::string data_folder;
  bool gpu_test = false;
  std::string device = "auto";
  std::string format;
};

void describe_machine(const std::string& data_folder) {
  utsname system{};
  uname(&system);
  show_line(concat("batteryrul ", version(), ", on ", system.sysname, " ", system.release, " ",
                   system.machine));
  show_line("LibTorch: " + libtorch_text());
  show_line(concat("Instruction set: ", kernels::instruction_sets().front(), ", on ",
                   counted(usable_cores(), "core")));
  if (has_loaded_engine()) show_gpus();
  show_line(io::has_parquet() ? "Parquet: read and written"
                              : "Parquet: not in this build, and no pyarrow");
  show_data_folder(data::data_folder(data_folder));
}

std::vector<std::string> devices_to_test(const std::string& asked) {
  if (asked != "auto") return {engine().start_runtime(asked, 1).device};
  std::vector<std::string> devices(engine().gpu_count());
  if (devices.empty())
    throw std::runtime_error("there is no GPU to test: " + why_no_gpu(GpuDriver::ask()));
  for (size_t i = 0; i < devices.size(); ++i) devices[i] = concat("cuda:", i);
  return devices;
}

void run_gpu_test(const DoctorFlags& flags) {
  const std::vector<std::string> devices = devices_to_test(flags.device);
  if (flags.format.empty() || flags.format == "markdown") {
    describe_machine(flags.data_folder);
    std::cout << std::endl;
  }
  const GpuTest test = GpuTest::run(devices);
  ModelFlags{{}, flags.format}.print(test.table);
  for (const std::string& failure : test.failures) log::write(log::Level::kError, failure);
  if (!test.failures.empty()) {
    throw std::runtime_error(concat(test.failures.size(), " of ",
                                    counted(std::ssize(test.table.rows), "check"), " failed"));
  }
  print_sentences({concat("All ", test.table.rows.size(), " checks passed.")}, flags.format);
}

}  // namespace

void add_doctor_command(CLI::App& app) {
  const auto flags = std::make_shared<DoctorFlags>();
  CLI::App* command =
      app.add_subcommand("doctor", "Describe this build and this machine, for a bug report");
  add_data_folder_flag(*command, flags->data_folder);
  CLI::Option* gpu_test = command->add_flag(
      "--gpu-test", flags->gpu_test, "Train on each GPU, and fail if it differs from the CPU");
  command->add_option("--device", flags->device, "Test only this one: cuda:N, or cpu")
      ->needs(gpu_test);
  command->add_option("--format", flags->format, "Of the test's table")
      ->check(CLI::IsMember(tables::format_names()))
      ->needs(gpu_test);
  command->callback(
      [flags] { flags->gpu_test ? run_gpu_test(*flags) : describe_machine(flags->data_folder); });
}

}  // namespace batteryrul::cli
