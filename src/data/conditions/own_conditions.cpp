#include "own_conditions.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "batteryrul/core/statistics.h"
#include "batteryrul/core/text.h"
#include "condition_values.h"

namespace batteryrul::data {
namespace {

bool holds_any(const std::string& name, std::initializer_list<const char*> parts) {
  const std::string words = "_" + name + "_";
  return std::ranges::any_of(
      parts, [&](const char* part) { return words.find(part) != std::string::npos; });
}

/// NaN if it has none, and infinity if it has several.
double only_value(const std::vector<double>& values) {
  double only = NAN;
  for (const double value : values) {
    if (std::isnan(only)) only = value;
    if (value != only && !std::isnan(value)) return INFINITY;
  }
  return only;
}

/// Whether the values are the lives, or follow them more closely than any condition could.
bool are_lives(const std::vector<double>& values, const std::vector<double>& lives) {
  constexpr size_t kFewestToCorrelate = 8;
  constexpr double kCloseShare = 0.03;
  const size_t distinct = std::set(values.begin(), values.end()).size();
  bool are_close = distinct > 1;
  for (size_t i = 0; are_close && i < values.size(); ++i)
    are_close = std::abs(values[i] - lives[i]) <= kCloseShare * lives[i] + 1;
  return are_close || (distinct >= kFewestToCorrelate && std::abs(spearman(values, lives)) > 0.995);
}

}  // namespace

bool gives_life_away(const std::string& name) {
  return holds_any(name, {"_rul_", "_eol_", "_life_", "lifetime", "lifespan", "cyclelife",
                          "_remaining_", "_knee_", "_cycles_to_", "_cycles_left_", "_failure_"});
}

bool tells_the_outcome(const std::string& name) {
  return gives_life_away(name) ||
         holds_any(name, {"_status_", "_failed_", "_censored_", "_outcome_", "_result_", "_passed_",
                          "_verdict_", "_dead_", "_final_soh_", "_final_capacity_"});
}

void take_constant_columns(std::vector<Cell>& cells) {
  // These are measured, or follow from what is.
  std::set<std::string> unfit = {"cycle", "soh", "rul"};
  for (const Cell& cell : cells) {
    for (const auto& [name, values] : cell.columns) {
      if (!unfit.contains(name) && (std::isinf(only_value(values)) || is_curve_change(name) ||
                                    holds_any(name, {"capacity", "_column_"})))
        unfit.insert(name);
    }
  }
  for (Cell& cell : cells) {
    for (const auto& [name, values] : cell.columns) {
      if (unfit.contains(name) || std::ranges::count(cell.conditions, name, &Condition::name) > 0)
        continue;
      if (const double value = only_value(values); !std::isnan(value))
        cell.conditions.push_back({name, exact_text(value), value});
    }
    std::erase_if(cell.conditions,
                  [](const Condition& each) { return tells_the_outcome(each.name); });
  }
}

void unify_own_labels(std::vector<Cell>& cells) {
  std::map<std::string, std::vector<Condition*>> columns;
  for (Cell& cell : cells) {
    for (Condition& each : cell.conditions) columns[each.name].push_back(&each);
  }
  for (const auto& [name, column] : columns) unify_values(column);
  for (Cell& cell : cells)
    std::erase_if(cell.conditions, [](const Condition& each) { return each.text.empty(); });
}

std::vector<std::string> drop_telling_conditions(std::vector<Cell>& cells) {
  struct Values {
    std::vector<double> of_spent;
    std::vector<double> lives;
    std::vector<double> of_all;
    std::vector<double> lengths;
  };
  std::map<std::string, Values> columns;
  for (const Cell& cell : cells) {
    for (const Condition& each : cell.conditions) {
      if (std::isnan(each.number)) continue;
      Values& values = columns[each.name];
      values.of_all.push_back(each.number);
      values.lengths.push_back(cell.cycles().back());
      if (!cell.end_of_life) continue;
      values.of_spent.push_back(each.number);
      values.lives.push_back(*cell.end_of_life);
    }
  }
  std::vector<std::string> notes;
  for (const auto& [name, values] : columns) {
    if (!are_lives(values.of_spent, values.lives) && !are_lives(values.of_all, values.lengths))
      continue;
    notes.push_back(concat("the condition ", in_quotes(name),
                           " tells how long each cell ran, so it was left out"));
    for (Cell& cell : cells) {
      std::erase_if(cell.conditions,
                    [&name = name](const Condition& each) { return each.name == name; });
    }
  }
  return notes;
}

}  // namespace batteryrul::data
