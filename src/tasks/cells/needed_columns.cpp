#include "needed_columns.h"

#include <cmath>
#include <nlohmann/json.hpp>

#include "batteryrul/core/error.h"
#include "tasks/task_type.h"

namespace batteryrul::samples {
namespace {

bool any_has_values(const std::vector<data::Cell>& cells, const std::string& name) {
  return std::ranges::any_of(cells, [&](const data::Cell& cell) { return has_values(cell, name); });
}

void require_somewhere(const std::vector<data::Cell>& cells, const std::string& name,
                       const char* key) {
  if (any_has_values(cells, name)) return;
  if (name == kRul) {
    throw InputError(
        "task.target is \"rul\", but no cell has a RUL column or reaches end of life; set "
        "data.eol_ah or data.eol_fraction, or choose another task.target");
  }
  std::vector<std::string> names;
  for (const data::Column& column : cells.front().columns) {
    if (has_values(cells.front(), column.name)) names.push_back(column.name);
  }
  throw InputError("the data has no values of ", in_quotes(name), ", which ", key, " needs",
                   name.starts_with("partial_charge")
                       ? " (no charge crosses the partial-charge voltage window)"
                   : data::is_curve_change(name)
                       ? " (it comes from curves, or from matrices that --curves names)"
                       : "",
                   "; the nearest is ", nearest(name, names), ", among ", join_some(names, 24));
}

/// The inputs that the data has for a target. Without any, the target is forecast from its past.
std::vector<std::string> inputs_at_hand(const std::vector<data::Cell>& cells,
                                        const std::string& target) {
  std::vector<std::string> names = default_features(cells);
  if (target == kRul) return names;
  // Capacity and SOH would give each other away.
  std::erase_if(names, [&](const std::string& name) {
    return name == target || name == kCycle || name == "soh" || name == "capacity_ah";
  });
  return names.empty() ? std::vector{target} : names;
}

bool names_other_cells(const std::vector<data::Cell>& cells, const SplitSettings& split) {
  const auto names_none = [&](const std::string& pattern) {
    return std::ranges::none_of(
        cells, [&](const data::Cell& cell) { return names_cell(pattern, cell.name); });
  };
  return std::ranges::any_of(split.train, names_none) ||
         std::ranges::any_of(split.test.patterns, names_none) ||
         std::ranges::any_of(split.validation.patterns, names_none);
}

/// The target, or else a column that starts with the same word, or else SOH.
std::string target_at_hand(const std::vector<data::Cell>& cells, const std::string& target) {
  if (any_has_values(cells, target)) return target;
  const auto first_word = [](const std::string& name) { return name.substr(0, name.find('_')); };
  for (const data::Column& column : cells.front().columns) {
    if (first_word(column.name) == first_word(target) && any_has_values(cells, column.name))
      return column.name;
  }
  return "soh";
}

/// Empty if the data has nothing to predict.
std::string flags_that_fit(const std::vector<data::Cell>& cells, const Task& task,
                           const SplitSettings& split) {
  const std::string target = target_at_hand(cells, task.target);
  if (!any_has_values(cells, target)) return "";
  const std::vector<std::string> features =
      task.is_forecast() ? std::vector{target} : inputs_at_hand(cells, target);
  std::string flags;
  const auto set = [&](const std::string& assignment) {
    flags += " --set " + shell_word(assignment);
  };
  if (target != task.target) set("task.target=" + target);
  set("task.features=" + Json(features).dump(-1, ' ', false, Json::error_handler_t::replace));
  if (features == std::vector{target} && task.lead == 0) set("task.lead=1");
  if (task.select > 0) set("task.select=0");
  if (!task.anchor.empty() && task.anchor != task.target) {
    set("task.anchor=null");
    if (task.changes) set("task.changes=null");
  }
  if (task.history.enabled() && !any_has_values(cells, task.history.column))
    set("task.history=none");
  if (names_other_cells(cells, split)) set("split=null");
  return flags;
}

}  // namespace

bool has_values(const data::Cell& cell, const std::string& name) {
  const std::vector<double>* values = cell.find(name);
  return values != nullptr && std::ranges::any_of(*values, [](double v) { return !std::isnan(v); });
}

void require_columns(const std::vector<data::Cell>& cells, const Task& task,
                     const std::vector<std::string>& features, Targets targets) {
  if (targets == Targets::kRequired) require_somewhere(cells, task.target, "task.target");
  for (const std::string& name : features)
    require_somewhere(cells, name, tasks::needs_of(task).asked_by);
  if (task.history.enabled()) require_somewhere(cells, task.history.column, "task.history");
}

void require_columns_to_train(const std::vector<data::Cell>& cells, const Task& task,
                              const SplitSettings& split) try {
  require_columns(cells, task, task.features, Targets::kRequired);
} catch (const InputError& error) {
  if (tasks::needs_of(task).compares_cells || task.at_cycle ||
      (task.target == kRul && !any_has_values(cells, kRul)))
    throw;
  const std::string flags = flags_that_fit(cells, task, split);
  if (flags.empty()) throw;
  throw InputError(error.what(), "; to train on the columns that it has, add", flags);
}

}  // namespace batteryrul::samples
