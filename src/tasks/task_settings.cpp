// Reads the config's "task" section, which chooses the type.
#include <algorithm>
#include <set>

#include "batteryrul/core/text.h"
#include "batteryrul/samples/history.h"

namespace batteryrul::samples {
namespace {

void check_features(const Task& task, const Options& options) {
  if (std::ranges::count(task.features, kRul) > 0) {
    options.reject("features",
                   "cannot hold \"rul\": it is a label, computed from the cell's future");
  }
  if (std::set(task.features.begin(), task.features.end()).size() != task.features.size()) {
    options.reject("features", "names a column twice");
  }
  if ((task.is_forecast() || task.history.column == task.target) && task.lead == 0) {
    options.reject("lead", concat("is 0, so the target ", in_quotes(task.target),
                                  " would be its own input; set it to 1 or more, or take the "
                                  "target out of task.features"));
  }
  if (!task.anchor.empty() && std::ranges::count(task.features, task.anchor) == 0) {
    options.reject("anchor",
                   concat("is ", in_quotes(task.anchor),
                          ", which is not among task.features; name one of them, or \"none\""));
  }
  if (task.changes && task.window < 2)
    options.reject("changes", "needs a task.window of at least 2");
}

History read_history(Options& options) {
  History history{options.text("history", "none"),
                  options.numbers("history_spans", {1, 0.5, 0.25, 0.125, 0.0625}, {1e-6, 1})};
  if (history.column == "none") history.column.clear();
  if (history.column == kRul || history.column == kCycle)
    options.reject("history", "must name a column that fades, such as \"soh\"");
  if (history.spans.size() > kMostHistorySpans ||
      std::set(history.spans.begin(), history.spans.end()).size() != history.spans.size()) {
    options.reject("history_spans",
                   concat("must list up to ", kMostHistorySpans, " different shares"));
  }
  return history;
}

void read_sampling(Task& task, Options& options) {
  task.log_target = options.flag("log_target", false);
  if (task.log_target && !task.anchor.empty())
    options.reject("log_target", "cannot go with a task.anchor; set that to \"none\"");
  task.log_offset = options.optional_number("log_offset", {1e-12, 1e12});
  if (task.log_offset && !task.log_target) options.reject("log_offset", "needs task.log_target");
  task.since_start = options.flag("since_start", false);
  task.at_cycle = options.optional_number("at_cycle", {1, 1e9});
  if (task.at_cycle && (task.target != kRul || task.reach() > 0))
    options.reject("at_cycle", "needs the present \"rul\" as the task.target");
  task.censored = options.flag("censored", false);
  if (task.censored && task.target != kRul)
    options.reject("censored", "needs \"rul\" as the task.target");
  task.windows_per_cell = options.integer("windows_per_cell", 0, {0, 1e9});
  task.max_windows = options.integer("max_windows", 0, {0, 1e9});
  task.score_from = options.optional_number("score_from", {});
  task.score_every = options.integer("score_every", 0, {0, 1e9});
  task.score_parts = options.integer("score_parts", 0, {0, 1e6});
  if (task.score_parts > 0 && task.target != kRul)
    options.reject("score_parts", "needs \"rul\" as the task.target");
  // Any other target is counted in rows ahead, and no filled row may be one.
  task.fills_check_ups =
      options.choice("between_check_ups", "interpolate", {"interpolate", "skip"}) != "skip" &&
      task.target == kRul && task.reach() == 0 && !task.life;
}

void read_life(Task& task, Options& options) {
  const std::pair<const char*, bool> shaping[] = {
      {"target", task.target != kRul},
      {"features", task.features != std::vector<std::string>{"soh"}},
      {"history", task.history.enabled()},
      {"window", task.window != kFewestRowsForLife},
      {"stride", task.stride != 1},
      {"lead", task.lead != 0},
      {"horizon", task.horizon != 1},
      {"anchor", !task.anchor.empty()},
      {"changes", task.changes},
      {"relative", task.relative},
      {"since_start", task.since_start},
      {"at_cycle", task.at_cycle.has_value()},
      {"select", task.select != 0},
      {"log_target", task.log_target}};
  for (const auto& [key, is_changed] : shaping) {
    if (is_changed)
      options.reject(key, "cannot be set with task.life, whose inputs and target are fixed");
  }
  task.life_design = options.integer("life_design", 2, {1, 2});
  task.episodes = {.count = options.integer("episodes", 20'000, {1, 1e7}),
                   .per_cell = options.integer("episodes_per_cell", 0, {0, 1e7}),
                   .simulated = options.number("simulated_share", 0, {0, 1}),
                   .distortion = options.number("distortion", 0, {0, 3}),
                   .own_share = options.number("own_share", 0, {0, 1})};
}

Rollout read_rollout(const Task& task, Options& options) {
  const Rollout rollout{.enabled = options.flag("rollout", false),
                        .start = options.number("rollout_start", 0.5, {0, 1}),
                        .limit = options.integer("rollout_limit", 5000, {1, 1e6}),
                        .scatter = options.integer("rollout_scatter", 0, {0, 1001}),
                        .training_steps = options.integer("rollout_training", 1, {1, 512})};
  if (!rollout.enabled) return rollout;
  const bool feeds_itself =
      std::all_of(task.features.begin(), task.features.end(),
                  [&](const std::string& name) { return name == task.target || name == kCycle; });
  if (task.history.enabled() || task.since_start || task.score_from || task.score_every > 0)
    options.reject(
        "rollout",
        "cannot go with task.history, task.since_start, task.score_from or task.score_every");
  if (!task.is_forecast() || !feeds_itself) {
    options.reject("rollout",
                   "feeds forecasts back as inputs, so task.features must hold the target, and "
                   "besides it only \"cycle\"");
  }
  if (task.lead != 1) options.reject("rollout", "needs a task.lead of 1");
  return rollout;
}

}  // namespace

Task Task::read(Options& options) {
  Task task;
  task.target = options.text("target", kRul);
  if (task.target == kCycle) options.reject("target", "cannot be \"cycle\"");
  task.life = options.flag("life", false);
  std::vector<std::string> usual_features;
  if (task.life || task.target != kRul) usual_features.push_back(task.life ? "soh" : task.target);
  task.features = options.texts("features", usual_features);
  task.history = read_history(options);
  if (task.inputs().empty() && task.target != kRul) options.reject("features", "is empty");
  task.window = options.integer("window", task.life ? kFewestRowsForLife : 15, {1, 4096});
  task.stride = options.integer("stride", 1, {1, 4096});
  task.lead = options.integer("lead", task.is_forecast() ? 1 : 0, {0, 1e5});
  task.horizon = options.integer("horizon", 1, {1, 4096});
  task.anchor = options.text("anchor", task.is_forecast() ? task.target : "none");
  if (task.anchor == "none") task.anchor.clear();
  task.changes =
      options.flag("changes", task.inputs() == std::vector{task.anchor} && task.window > 1);
  task.relative = options.flag("relative", false);
  task.relative_to_median = options.choice("relative_to", "first", {"first", "median"}) == "median";
  task.select = options.integer("select", 0, {0, 1e4});
  read_sampling(task, options);
  if (task.life) read_life(task, options);
  check_features(task, options);
  task.rollout = read_rollout(task, options);
  return task;
}

}  // namespace batteryrul::samples
