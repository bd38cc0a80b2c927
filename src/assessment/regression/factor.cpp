#include "factor.h"

#include <map>

#include "batteryrul/core/statistics.h"

namespace batteryrul::assessment {
namespace {

Factor factor_of(const std::vector<const data::Condition*>& column, size_t cells,
                 bool is_compared) {
  Factor factor{column.front()->name, data::role_of(column), is_compared};
  const bool has_gaps = column.size() < cells;
  factor.is_numeric = factor.role != data::Role::kBlock && factor.role != data::Role::kIdentifier &&
                      !(is_compared && has_gaps) &&
                      std::ranges::none_of(column, [](const data::Condition* each) {
                        return std::isnan(each->number);
                      });
  factor.is_temperature = factor.is_numeric && factor.role == data::Role::kStress &&
                          data::is_test_temperature(factor.name);
  std::map<std::pair<double, std::string>, size_t> counts;
  for (const data::Condition* each : column)
    ++counts[{std::isnan(each->number) ? INFINITY : each->number, each->text}];
  for (const auto& [level, count] : counts) {
    factor.levels.push_back(
        {factor.name, level.second, std::isinf(level.first) ? NAN : level.first});
    factor.shares.push_back(static_cast<double>(count) / cells);
  }
  if (has_gaps && !factor.is_numeric && (is_compared || factor.varies())) {
    factor.levels.push_back({factor.name, "", NAN});
    factor.shares.push_back(1 - static_cast<double>(column.size()) / cells);
  }
  if (!factor.is_numeric || !factor.varies()) return factor;
  factor.is_rate = factor.role == data::Role::kStress && factor.levels.front().number > 0 &&
                   data::has_word(factor.name, "rate crate current");
  std::vector<double> raw;
  raw.reserve(column.size());
  for (const data::Condition* each : column) raw.push_back(factor.coordinate_at(each->number));
  factor.centre = mean(raw);
  factor.spread = std::isnormal(standard_deviation(raw)) ? standard_deviation(raw) : 1;
  return factor;
}

}  // namespace

std::vector<Factor> Factor::all_of(std::span<const Observation> observations,
                                   const std::vector<std::string>& compared) {
  std::map<std::string, std::vector<const data::Condition*>> columns;
  for (const Observation& each : observations) {
    for (const data::Condition& condition : each.conditions)
      columns[condition.name].push_back(&condition);
  }
  std::vector<Factor> factors;
  factors.reserve(columns.size());
  for (const auto& [name, column] : columns)
    factors.push_back(
        factor_of(column, observations.size(), std::ranges::count(compared, name) > 0));
  return factors;
}

double Factor::coordinate_at(double number) const {
  constexpr double kColdestKelvin = 100;
  constexpr double kLeastRate = 1e-9;
  const double raw = is_temperature ? -1 / std::max(data::kelvin_of(name, number), kColdestKelvin)
                     : is_rate      ? std::log(std::max(number, kLeastRate))
                                    : number;
  return (raw - centre) / spread;
}

double Factor::coordinate_of(const data::Conditions& conditions) const {
  // No trend but Arrhenius's is followed for ever.
  constexpr double kFarthest = 6;
  const data::Condition* own = data::find_condition(conditions, name);
  if (own == nullptr || std::isnan(own->number)) return 0;
  if (is_temperature) return coordinate_at(own->number);
  return std::clamp(coordinate_at(own->number), coordinate_at(levels.front().number) - kFarthest,
                    coordinate_at(levels.back().number) + kFarthest);
}

double Factor::excess_of(const data::Conditions& conditions) const {
  const data::Condition* own = data::find_condition(conditions, name);
  if (own == nullptr) return 0;
  if (!is_numeric || !varies() || std::isnan(own->number))
    return std::ranges::count(levels, *own) > 0 ? 0 : INFINITY;
  const double coordinate = coordinate_at(own->number);
  return std::max({coordinate_at(levels.front().number) - coordinate,
                   coordinate - coordinate_at(levels.back().number), 0.0});
}

Eigen::RowVectorXd Factor::terms_of(const data::Conditions& conditions) const {
  if (is_numeric) return Eigen::RowVectorXd::Constant(1, coordinate_of(conditions));
  const data::Condition* own = data::find_condition(conditions, name);
  const size_t level =
      std::ranges::find(levels, own != nullptr ? own->text : "", &data::Condition::text) -
      levels.begin();
  Eigen::RowVectorXd terms = Eigen::RowVectorXd::Zero(std::ssize(levels) - 1);
  for (size_t i = 1; level < levels.size() && i < levels.size(); ++i)
    terms[i - 1] = (i == level ? 1 : 0) - shares[i];
  return terms;
}

Eigen::MatrixXd Factor::terms_of(std::span<const Observation> observations) const {
  Eigen::MatrixXd terms(observations.size(), is_numeric ? 1 : levels.size() - 1);
  for (Eigen::Index row = 0; const Observation& each : observations)
    terms.row(row++) = terms_of(each.conditions);
  return terms;
}

}  // namespace batteryrul::assessment
