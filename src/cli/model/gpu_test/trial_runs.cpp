#include "trial_runs.h"

#include <unistd.h>

#include <cstring>

#include "batteryrul/batteryrul.h"
#include "batteryrul/core/checksum.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/machine.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/experiment/history_file.h"
#include "batteryrul/experiment/run.h"
#include "batteryrul/train/probe.h"
#include "core/subprocess.h"
#include "estimator/engine.h"

namespace batteryrul::cli {
namespace {

constexpr const char* kPapersConfig = R"({
  "task": {"target": "rul", "window": 16, "stride": 4},
  "split": {"kind": "cells", "test": 0.25, "validation": 0.2},
  "train": {"epochs": 2, "batch": 32, "lr": 0.0003, "keep": "last"}})";

constexpr const char* kLifeConfig = R"({
  "extend": "life", "task": {"episodes": 1280},
  "split": {"kind": "cells", "test": 0.25, "validation": 0}, "train": {"lr": 0.0003}})";

/// Runs this program, and throws what it said unless it succeeds or is killed on request.
void run_program(std::vector<std::string> arguments, std::function<bool()> should_kill = {}) {
  constexpr int kKilled = 128 + SIGKILL;
  const bool may_be_killed = static_cast<bool>(should_kill);
  arguments.insert(arguments.begin(), {own_path(), "--quiet"});
  const Ended ended = run_subprocess({.arguments = arguments,
                                      .remedy = "start batteryrul by its path",
                                      .gathers_errors = true,
                                      .should_kill = std::move(should_kill)});
  if (ended.status == 0 || (may_be_killed && ended.status == kKilled)) return;
  const size_t error = std::min(ended.output.find("error: "), ended.output.size());
  throw std::runtime_error(
      concat(arguments[2], " ended with status ", ended.status, ". ", ended.output.substr(error)));
}

/// One thread, as a sweep's jobs have.
Request request_on(const std::string& device) {
  return {.device = device, .threads = 1};
}

size_t epochs_saved(const std::filesystem::path& run) {
  const std::vector<train::History> histories = experiment::read_histories(run / kHistoryFile);
  return histories.empty() ? 0 : histories.front().size();
}

}  // namespace

TrialRuns::TrialRuns() {
  std::string name = std::filesystem::temp_directory_path() / "batteryrul-gpu-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw InputError(name, ": cannot be made: ", std::strerror(errno), "; set TMPDIR");
  folder_ = name;
  run_program({"simulate", "--cells", "8", "--out", folder_ / "cells"});
}

TrialRuns::~TrialRuns() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::vector<std::string> TrialRuns::models() {
  return {"encoder",   "cnn_transformer",     "simsiam", "convtrans", "partial_charging",
          "tf_rulnet", "wavelet_transformer", "life"};
}

Json TrialRuns::config(const std::string& model, Noise noise) const {
  Json config = Json::parse(model == "life" ? kLifeConfig : kPapersConfig);
  config["data"]["paths"] = {(folder_ / "cells").string()};
  if (model == "life") return config;
  Json& options = config["model"] = {{"kind", model}};
  if (model == "simsiam") options["pretrain_epochs"] = 2;
  if (noise == Noise::kOn) {
    config["augment"]["kind"] = {"noise", "mask"};
    return config;
  }
  options["dropout"] = 0;
  if (model == "simsiam") options["view_sigma"] = options["view_mask_rate"] = 0;
  if (model == "convtrans") options["dae_sigma"] = options["dae_mask_rate"] = 0;
  return config;
}

std::filesystem::path TrialRuns::write_config(Json config, const Backend& backend,
                                              const std::string& label) const {
  config["train"]["fused"] = backend.fused;
  auto file = folder_ / (sha256(config.dump() + backend.device + label) + ".json");
  write_file(file, config.dump());
  return file;
}

std::filesystem::path TrialRuns::new_folder() {
  return folder_ / std::to_string(++folders_);
}

std::filesystem::path TrialRuns::train(const Json& config, const Backend& backend,
                                       const std::string& label) {
  const std::filesystem::path file = write_config(config, backend, label);
  return train_model({.config = file, .out = folder_ / file.stem(), .resume = true},
                     request_on(backend.device))
      .folder();
}

std::filesystem::path TrialRuns::train_and_kill(Json& config, const Backend& backend) {
  constexpr int64_t kMostEpochs = 100'000;
  constexpr int64_t kGrowth = 4;
  Json& epochs = config["train"]["epochs"];
  for (; epochs < kMostEpochs; epochs = epochs.get<int64_t>() * kGrowth) {
    std::filesystem::path run = new_folder();
    run_program({"train", "--config", write_config(config, backend, ""), "--out", run, "--device",
                 backend.device, "--threads", "1"},
                [&] { return epochs_saved(run) > 0; });
    // The history is written after the checkpoint, so it may be one save behind.
    if (2 * epochs_saved(run) <= epochs.get<size_t>()) return run;
  }
  throw std::runtime_error("no checkpoint was saved while it trained");
}

void TrialRuns::resume(const std::filesystem::path& run, const std::string& device) {
  train_model({.out = run, .resume = true}, request_on(device));
}

std::vector<std::filesystem::path> TrialRuns::sweep(const Json& config, const Backend& backend,
                                                    int seeds) {
  Json sweep = {{"config", write_config(config, backend, "").string()}};
  for (int seed = 0; seed < seeds; ++seed) sweep["seeds"].push_back(seed);
  write_file(folder_ / "sweep.json", sweep.dump());
  const std::filesystem::path out = new_folder();
  std::vector<std::string> arguments = {"sweep", folder_ / "sweep.json", "--out", out};
  if (backend.device == "cpu") {
    arguments.push_back(concat("--jobs=", seeds));
  } else {
    arguments.push_back("--gpus=" + backend.device.substr(backend.device.find(':') + 1));
    arguments.push_back(concat("--jobs-per-gpu=", seeds));
  }
  run_program(arguments);
  std::vector<std::filesystem::path> runs(seeds);
  for (const auto& entry : std::filesystem::directory_iterator(out / "runs"))
    runs.at(experiment::Run(entry.path()).config().training.seed) = entry.path();
  return runs;
}

tables::Table TrialRuns::predict(const std::filesystem::path& run,
                                 const std::string& device) const {
  Request request = request_on(device);
  request.data.paths = {folder_ / "cells"};
  return Model(run).predict(request, {.all_cycles = true});
}

double TrialRuns::step_ms(const std::filesystem::path& run, const Backend& backend) {
  const int64_t steps = backend.device == "cpu" ? 4 : 100;
  const experiment::Run opened(run);
  const experiment::Config config = experiment::Config::read(opened.config().resolved);
  const samples::Encoding encoding(config.pipeline, opened.manifest().folds.front().scalers);
  return 1000 * train::probe(config.recipe, encoding.problem(), config.training,
                             engine().start_runtime(backend.device, 1), steps)
                    .seconds_per_step;
}

}  // namespace batteryrul::cli
