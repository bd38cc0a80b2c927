#include "description.h"

#include "batteryrul/core/text.h"
#include "batteryrul/core/units.h"
#include "batteryrul/samples/history.h"
#include "tasks/task_type.h"

namespace batteryrul::deploy {
namespace {

/// What happens to a cell's columns before they are cut into windows, in order.
Json earlier_steps(const experiment::Run& run) {
  const experiment::Config& config = run.config();
  const samples::Task& task = config.task();
  Json steps = Json::array();
  if (task.history.column == "soh" || std::ranges::count(task.features, "soh") > 0) {
    steps.push_back(
        {{"step", "soh"},
         {"nominal_ah", config.resolved["data"]["nominal_ah"]},
         {"description", config.reading.soh_over_peak
                             ? "soh is the capacity over the cell's highest so far."
                         : config.reading.soh_over_first
                             ? "soh is the capacity over the cell's first whole capacity."
                             : "soh is the capacity over the cell's rated capacity or, where none "
                               "is known, over its first whole capacity."}});
  }
  if (task.since_start) {
    steps.push_back(
        {{"step", "since_start"},
         {"description",
          "An input whose name ends in _since_start is that column, after any other step, less "
          "its median over the cell's first five rows, or over the window if that is shorter."}});
  }
  if (task.relative) {
    steps.push_back(
        {{"step", "relative"},
         {"description", concat("Divide each input but cycle and ", task.target,
                                task.relative_to_median
                                    ? " by the"
                                    : " by its first value in the cell that is within 10% of the",
                                " median of the first ", std::min<int64_t>(task.window, 5), ".")}});
  }
  steps.push_back({{"step", "missing"},
                   {"rule", config.resolved["clean"]["missing"]},
                   {"description", "What becomes of a cycle that lacks an input."}});
  if (task.fills_check_ups) {
    steps.push_back({{"step", "check_ups"},
                     {"description",
                      "Where rows are check-ups, 5 or more cycles apart, put a row for each cycle "
                      "on the line between them. A window ends only at a measured row."}});
  }
  if (task.history.enabled()) {
    const samples::Fitted fitted = run.manifest().widest_ranges();
    Json formulas = Json::object();
    for (const auto& [name, formula] : samples::history_features(task.history))
      formulas[name] = formula;
    steps.push_back({{"step", "history"},
                     {"column", task.history.column},
                     {"threshold_in_training", Json::array({fitted.history_thresholds.lowest,
                                                            fitted.history_thresholds.highest})},
                     {"description", samples::history_symbols(task.history)},
                     {"formulas", formulas}});
  }
  if (config.pipeline.denoising.enabled) {
    steps.push_back(
        {{"step", "denoise"},
         {"settings", config.resolved["denoise"]},
         {"description",
          "For each window, take up to `span` rows that end at its last. In each input but "
          "cycle, shrink the wavelet details by the universal threshold, with mirrored ends "
          "and the noise estimated from the finest level. Cut the window from the result. A "
          "rollout denoises the whole history once, and then appends each prediction to it."}});
  }
  return steps;
}

}  // namespace

std::vector<std::pair<std::string, std::string>> metadata_of(const experiment::Run& run,
                                                             double level) {
  const experiment::Config& config = run.config();
  const samples::Task& task = config.task();
  const auto caveat = run.manifest().calibration.caveat(level);
  std::vector<std::pair<std::string, std::string>> metadata = {
      {"format_version", "1"},
      {"model", config.recipe.kind},
      {"members", concat(run.manifest().folds.size())},
      {"target", task.target},
      {"target_unit", unit_of(task.target)},
      {"level", exact_text(level)},
      {"interval_caveat", caveat ? caveat->sentence() : ""}};
  const tasks::Needs needs = tasks::needs_of(task);
  if (needs.compares_cells) return metadata;

  const std::vector<std::string> names = run.inputs();
  std::vector<std::string> units;
  for (const std::string& name : names) {
    const bool is_history = task.is_of_history(name);
    const bool is_relative = task.relative && name != samples::kCycle && name != task.target;
    units.push_back(is_history || is_relative ? "1" : unit_of(name));
  }
  Json reading = config.resolved["data"];
  reading.erase("paths");
  const auto compact = [](const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
  };
  metadata.insert(metadata.end(), {{"input_names", compact(names)},
                                   {"input_units", compact(units)},
                                   {"window", concat(task.window)},
                                   {"stride", concat(task.stride)},
                                   {"lead", concat(task.lead)},
                                   {"horizon", concat(task.horizon)},
                                   {"rollout", needs.runs_on ? "true" : "false"},
                                   {"earlier_steps", compact(earlier_steps(run))},
                                   {"reading", compact(reading)}});
  return metadata;
}

}  // namespace batteryrul::deploy
