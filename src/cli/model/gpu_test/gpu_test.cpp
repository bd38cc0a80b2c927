#include "gpu_test.h"

#include <chrono>
#include <nlohmann/json.hpp>

#include "batteryrul/core/log.h"
#include "batteryrul/core/signals.h"
#include "core/caller.h"
#include "estimator/engine.h"
#include "run_differences.h"
#include "trial_runs.h"

namespace batteryrul::cli {
namespace {

using Noise = TrialRuns::Noise;

/// Devices round differently, and training lets that grow.
constexpr double kTrainingTolerance = 1e-2;
constexpr double kPredictionTolerance = 1e-4;
constexpr double kExact = 0;

struct Outcome {
  RunDifferences differences;
  double step_ms = NAN;
  double cpu_step_ms = NAN;
};

struct Check {
  std::string name;
  double tolerance;
  std::function<Outcome()> run;
};

/// What is compared on one device.
class Checks {
 public:
  Checks(TrialRuns& runs, const std::string& device) : runs_(runs), tested_{device, false} {}

  std::vector<Check> all() {
    std::vector<Check> checks;
    for (const std::string& model : TrialRuns::models())
      checks.push_back({model, kTrainingTolerance, [=, this] { return against_cpu(model); }});
    if (tested_.device != "cpu") {
      checks.push_back(
          {"predict", kPredictionTolerance, [this] { return predicted_on(tested_.device); }});
    }
    checks.insert(
        checks.end(),
        {{"repeat", kExact, [this] { return repeated(); }},
         {"kill and resume", kExact, [this] { return resumed(); }},
         {"resume on the CPU", kTrainingTolerance, [this] { return resumed_on_cpu(); }},
         {"predict on the CPU", kPredictionTolerance, [this] { return predicted_on("cpu"); }},
         {"sweep of 4 at once", kExact, [this] { return swept(); }}});
    return checks;
  }

 private:
  Outcome against_cpu(const std::string& model) {
    const Json config = runs_.config(model, Noise::kOff);
    const Backend cpu{"cpu"};
    const auto run = runs_.train(config, tested_);
    const auto reference = runs_.train(config, cpu);
    return {RunDifferences::between(run, reference), TrialRuns::step_ms(run, tested_),
            TrialRuns::step_ms(reference, cpu)};
  }

  Outcome repeated() {
    const Json config = runs_.config("tf_rulnet", Noise::kOn);
    return {RunDifferences::between(runs_.train(config, tested_, "again"),
                                    runs_.train(config, tested_))};
  }

  /// Long enough for a checkpoint to fall well before its end.
  Json long_config(Noise noise) const {
    Json config = runs_.config("partial_charging", noise);
    config["train"]["epochs"] = tested_.device == "cpu" ? 6 : 200;
    // So that rounding cannot grow over so many steps.
    config["train"].update({{"optimizer", "sgd"}, {"lr", 1e-4}});
    return config;
  }

  Outcome resumed() {
    Json config = long_config(Noise::kOn);
    const auto run = runs_.train_and_kill(config, tested_);
    TrialRuns::resume(run, tested_.device);
    return {RunDifferences::between(run, runs_.train(config, tested_))};
  }

  Outcome resumed_on_cpu() {
    Json config = long_config(Noise::kOff);
    const auto run = runs_.train_and_kill(config, tested_);
    TrialRuns::resume(run, "cpu");
    return {RunDifferences::between(run, runs_.train(config, {"cpu"}))};
  }

  Outcome predicted_on(const std::string& device) {
    const auto run = runs_.train(runs_.config("wavelet_transformer", Noise::kOff), tested_);
    return {RunDifferences::of_predictions(runs_.predict(run, device), run)};
  }

  Outcome swept() {
    constexpr int kJobs = 4;
    Json config = runs_.config("cnn_transformer", Noise::kOn);
    RunDifferences worst{0, 0};
    int seed = 0;
    for (const auto& run : runs_.sweep(config, tested_, kJobs)) {
      config["train"]["seed"] = seed++;
      const auto own = RunDifferences::between(run, runs_.train(config, tested_));
      worst = {std::max(worst.losses, own.losses), std::max(worst.predictions, own.predictions)};
    }
    return {worst};
  }

  TrialRuns& runs_;
  Backend tested_;
};

/// Hides what the trial runs say of their made-up cells.
class Silence {
 public:
  Silence() : former_(caller().least_level.exchange(log::Level::kError)) {}
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;
  ~Silence() { caller().least_level = former_; }

 private:
  log::Level former_;
};

double two_digits(double value) {
  return std::isfinite(value) ? std::stod(rounded_text(value, 2)) : value;
}

}  // namespace

GpuTest GpuTest::run(const std::vector<std::string>& devices) {
  // So that the temporary folder is removed after Ctrl-C too.
  const DeferredSignals signals;
  TrialRuns runs;
  GpuTest test{{.columns = {"device", "check", "result", "losses", "predictions", "tolerance",
                            "step_ms", "cpu_step_ms", "seconds"}}};
  for (const std::string& device : devices) {
    Checks checks(runs, device);
    for (const Check& check : checks.all()) {
      log::info(device, ": ", check.name);
      const auto began = std::chrono::steady_clock::now();
      Outcome outcome;
      std::string failure;
      try {
        const Silence silence;
        outcome = check.run();
        if (!outcome.differences.are_within(check.tolerance)) failure = "the results differ";
      } catch (const Interrupted& stop) {
        throw Interrupted(stop.signal(), "the test was stopped");
      } catch (const std::exception& error) {
        failure = failure_text(error);
      }
      if (!failure.empty())
        test.failures.push_back(concat(device, ", ", check.name, ": ", failure));
      const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
      tables::Row& row = test.table.rows.emplace_back(
          tables::Row{device, check.name, failure.empty() ? "ok" : "FAILED"});
      for (const double figure :
           {outcome.differences.losses, outcome.differences.predictions, check.tolerance,
            outcome.step_ms, outcome.cpu_step_ms, took.count()}) {
        row.emplace_back(two_digits(figure));
      }
    }
  }
  return test;
}

}  // namespace batteryrul::cli
