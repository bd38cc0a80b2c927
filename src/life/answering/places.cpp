#include "places.h"

#include <algorithm>
#include <cmath>

#include "batteryrul/core/statistics.h"
#include "data/conditions/roles.h"

namespace batteryrul::life {

std::optional<double> distance_between(const Place& a, const Place& b) {
  constexpr float kOfOtherLabels = 3;
  constexpr float kFarthest = 9;
  float sum = 0;
  int count = 0;
  for (size_t i = 0; i < std::min(a.coordinates.size(), b.coordinates.size()); ++i) {
    const float gap = a.coordinates[i].value - b.coordinates[i].value;
    const Place::Kind kind = a.coordinates[i].kind;
    if (std::isnan(gap) || (gap == 0 && kind == Place::Kind::kConstant)) continue;
    sum += kind == Place::Kind::kNumber ? std::min(gap * gap, kFarthest)
           : gap != 0                   ? kOfOtherLabels
                                        : 0;
    ++count;
  }
  if (count > 0) return sum / count;
  return a.group >= 0 && a.group == b.group ? std::optional(0.0) : std::nullopt;
}

ConditionMap::ConditionMap(std::span<const data::Conditions* const> cells) {
  std::map<std::string, std::vector<const data::Condition*>> columns;
  for (const data::Conditions* cell : cells) {
    for (const data::Condition& each : *cell) columns[each.name].push_back(&each);
  }
  columns.erase(data::kGroup);
  for (const auto& [name, column] : columns) {
    // These would make strangers of replicates. Only a lot or a batch is known to make cells alike.
    const data::Role role = data::role_of(column);
    if (role == data::Role::kIdentifier || role == data::Role::kMeasurement ||
        (role == data::Role::kBlock && !data::has_word(name, "lot batch")))
      continue;
    Axis axis{name};
    std::vector<double> numbers;
    for (const data::Condition* each : column) {
      axis.codes.emplace(each->text, axis.codes.size());
      numbers.push_back(each->number);
    }
    axis.centre = mean(numbers);
    axis.spread = standard_deviation(numbers);
    axis.kind = axis.codes.size() == 1                                ? Place::Kind::kConstant
                : std::isnormal(axis.spread) && !data::is_label(name) ? Place::Kind::kNumber
                                                                      : Place::Kind::kLabel;
    axes_.push_back(std::move(axis));
  }
  for (const data::Conditions* cell : cells) groups_.emplace(group_of(*cell), groups_.size());
  groups_.erase("");
}

std::string ConditionMap::group_of(const data::Conditions& conditions) const {
  if (const data::Condition* named = data::find_condition(conditions, data::kGroup))
    return named->text;
  std::string key;
  for (const Axis& axis : axes_) {
    if (const data::Condition* own = data::find_condition(conditions, axis.name))
      key.append(1, '\0').append(axis.name).append(1, '\0').append(own->text);
  }
  return key;
}

Place ConditionMap::place_of(const data::Conditions& conditions) const {
  const auto group = groups_.find(group_of(conditions));
  Place place{group == groups_.end() ? -1 : group->second};
  for (const Axis& axis : axes_) {
    double value = NAN;
    if (const data::Condition* own = data::find_condition(conditions, axis.name)) {
      const auto code = axis.codes.find(own->text);
      value = axis.kind == Place::Kind::kNumber ? (own->number - axis.centre) / axis.spread
              : code != axis.codes.end()        ? code->second
                                                : -1;
    }
    place.coordinates.push_back({static_cast<float>(value), axis.kind});
  }
  return place;
}

}  // namespace batteryrul::life
