#include "settings.h"

#include <numbers>

#include "batteryrul/core/error.h"

namespace batteryrul::tuning {
namespace {

/// The error of the config with these values; empty if there is none.
std::string fault_of(experiment::ConfigSource config, const Json& values) {
  try {
    config.set_values(values);
    experiment::Config::read(config.given);
    return "";
  } catch (const InputError& error) {
    return error.what();
  }
}

/// A value must do with the config as it is, or at least with some other values of the space: a
/// width may need other heads, and an option another kind of model.
void check_value(const experiment::ConfigSource& config, const Space& space, const std::string& key,
                 const Json& value) {
  constexpr int kCompanionsTried = 100;
  const std::string fault = fault_of(config, {{key, value}});
  Random random(0);
  for (int i = 0; !fault.empty() && i < kCompanionsTried; ++i) {
    Json values = space.values_at(space.random_point(random));
    values[key] = value;
    if (fault_of(config, values).empty()) return;
  }
  if (!fault.empty()) throw InputError("tune.space: ", fault);
}

}  // namespace

Settings Settings::read(const experiment::ConfigSource& config) {
  using eval::Metrics;
  const experiment::Config base = experiment::Config::read(config.given);
  Options options(config.tune, "tune");
  Settings s;
  s.method = options.choice<Method>(
      "method", {{"bayes", Method::kBayes}, {"grid", Method::kGrid}, {"random", Method::kRandom}});
  if (options.optional_number("trials", {}))
    s.trials = options.integer("trials", 0, {1, Space::kLargestGrid});
  s.measure = options.choice<experiment::Trials::Measure>("measure", {{"rmse", &Metrics::rmse},
                                                                      {"mse", &Metrics::mse},
                                                                      {"mae", &Metrics::mae},
                                                                      {"mape", &Metrics::mape}});
  s.measure_name = options.resolved()["measure"];
  s.folds = options.integer("folds", 0, {0, 1e5});
  if (s.folds == 1) options.reject("folds", "must be 0, or at least 2");
  s.prune = options.flag("prune", true);
  s.seed = options.integer("seed", base.training.seed, {.min = 0});
  const Json space = options.raw("space");
  options.finish();
  s.space = Space::read(space);
  if (s.method == Method::kGrid) s.space.grid_size();
  Json identity = options.resolved();
  identity.erase("trials");
  s.identity = json_text(identity);

  for (const Dimension& dimension : s.space.dimensions()) {
    std::vector<Json> values = dimension.choices;
    if (values.empty()) values = {dimension.value_at(0), dimension.value_at(1)};
    // The ends of a range may be whole where what lies between them is not.
    if (dimension.count() == 0) values.push_back(dimension.value_at(std::numbers::inv_pi));
    for (const Json& value : values) check_value(config, s.space, dimension.key, value);
  }
  return s;
}

int64_t Settings::default_trials() const {
  constexpr int64_t kDefaultTrials = 30;
  return method == Method::kGrid ? space.grid_size() : kDefaultTrials;
}

int64_t Settings::longest_span(const samples::Task& task) const {
  samples::Task longest = task;
  for (const Dimension& dimension : space.dimensions()) {
    int64_t* size = dimension.key == "task.window"   ? &longest.window
                    : dimension.key == "task.stride" ? &longest.stride
                                                     : nullptr;
    if (size == nullptr) continue;
    *size = std::max<int64_t>(dimension.high, 1);
    for (const Json& choice : dimension.choices)
      *size = std::max(*size, choice.is_number() ? choice.get<int64_t>() : 1);
  }
  return longest.span();
}

bool Settings::losses_compare() const {
  return std::ranges::none_of(space.dimensions(), [](const Dimension& dimension) {
    const std::string& key = dimension.key;
    return key == "task.window" || key == "task.stride" || key == "train.loss" ||
           key == "task.anchor" || key == "task.log_target" || key == "scale" ||
           key == "scale.target" || key.starts_with("denoise");
  });
}

}  // namespace batteryrul::tuning
