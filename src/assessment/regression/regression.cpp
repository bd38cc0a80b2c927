#include "regression.h"

#include <numeric>

#include "batteryrul/core/random.h"
#include "batteryrul/core/statistics.h"
#include "column_space.h"

namespace batteryrul::assessment {
namespace {

bool are_stored(const std::vector<Factor>& factors, const RegressionOptions& options) {
  return options.ages_in_time && std::ranges::none_of(factors, [](const Factor& factor) {
           return factor.is_numeric && data::tells_of_cycling(factor.name) &&
                  factor.levels.back().number != 0;
         });
}

/// As many as take a fraction of a second.
Eigen::Index draws_for(const Sample& sample, const Design& design,
                       const RegressionOptions& options) {
  constexpr double kFewest = 400;
  if (options.is_quick) return kFewest;
  if (design.form() == Design::Form::kFlexible) return 2000;
  // The doubt of forecasts is far larger than the noise of a few thousand draws.
  const double most = sample.scenarios.cols() > 1 ? 4000 : 20'000;
  const double work_of_a_row =
      options.errors.is_weibull ? 4 + sample.rows.cols() * sample.rows.cols() / 10.0 : 1;
  return std::lround(std::clamp(2e6 / sample.rows.rows() / work_of_a_row, kFewest, most));
}

}  // namespace

Range range_of(const Draws& draws, double level) {
  const std::vector<double> values(draws.begin() + 1, draws.end());
  return {draws[0], std::min(quantile(values, (1 - level) / 2), draws[0]),
          std::max(quantile(values, (1 + level) / 2), draws[0])};
}

data::Conditions changed(data::Conditions conditions, const data::Conditions& changes) {
  for (const data::Condition& change : changes) {
    std::erase_if(conditions, [&](const data::Condition& own) { return own.name == change.name; });
    if (!change.text.empty()) conditions.push_back(change);
  }
  return conditions;
}

Regression::Regression(std::vector<Observation> observations, RegressionOptions options)
    : observations_(std::move(observations)),
      options_(std::move(options)),
      all_factors_(Factor::all_of(observations_, options_.compared)),
      is_storage_(are_stored(all_factors_, options_)),
      model_(select_model(observations_, all_factors_, is_storage_)) {
  close_open_effects();
  fit();
}

// An effect that only censored values bear on has no largest likely value.
void Regression::close_open_effects() {
  const Eigen::MatrixXd rows =
      Design(observations_, factors(), Design::Form::kLinear, is_storage_).rows_of(observations_);
  std::vector<size_t> order(observations_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) {
    return observations_[i].is_censored ? -observations_[i].value.at_score(0) : -INFINITY;
  });
  ColumnSpace known(rows.cols());
  std::set<size_t> closed_groups;
  int64_t uncensored = 0;
  for (const size_t i : order) {
    Observation& each = observations_[i];
    const bool is_new = known.rank() < rows.cols() && known.add(rows.row(i).transpose()) > 0;
    if (!each.is_censored) closed_groups.insert(each.group);
    if (!closed_groups.contains(each.group)) open_groups_.insert(each.group);
    has_open_effects_ |= each.is_censored && is_new;
    each.is_censored = each.is_censored && !is_new;
    uncensored += each.is_censored ? 0 : 1;
  }
  is_wholly_censored_ = closed_groups.empty();
  shows_scatter_ = uncensored > std::ssize(closed_groups) + std::ssize(open_groups_);
  if (uncensored <= rows.cols() && model_.design.form() == Design::Form::kLinear)
    model_.design = Design(observations_, factors(), Design::Form::kFlexible, is_storage_);
}

void Regression::fit() {
  constexpr size_t kMostReferences = 60;
  Sample sample{model_.design.rows_of(observations_), medians_of(observations_),
                draw_scenarios(observations_)};
  for (const Observation& each : observations_) {
    sample.is_censored.push_back(each.is_censored);
    sample.settings.push_back(
        settings_.emplace(setting_of(each.conditions), settings_.size()).first->second);
    sample.scale_columns.push_back(model_.has_unequal_scatter ? each.group : 0);
  }
  const Eigen::Index draws = draws_for(sample, model_.design, options_);
  posterior_ =
      model_.design.form() == Design::Form::kLinear
          ? fit_fixed_effects(sample, options_.errors, draws)
          : fit_mixed_effects(sample, model_.design, options_.usual_spread, options_.errors, draws);
  const Eigen::VectorXd fitted = sample.rows * posterior_.coefficients.row(0).transpose();
  fitted_spread_ = standard_deviation({fitted.data(), observations_.size()});
  residuals_ = sample.medians - fitted;
  if (model_.design.form() == Design::Form::kFlexible)
    residuals_ -= posterior_.setting_effects(0, sample.settings).transpose();
  std::vector<size_t> order(observations_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) { return sample.settings[i]; });
  for (const size_t i : spread_evenly(order.size(), kMostReferences))
    references_.push_back(order[i]);
}

Draws Regression::noise_for(const std::string& name) const {
  Random random(seed_of(name));
  Draws noise = Draws::Zero(posterior_.scales.rows());
  for (double& each : noise.tail(noise.size() - 1)) each = random.normal();
  return noise;
}

/// `settings` has the weight of each.
Draws Regression::location_of(const Eigen::RowVectorXd& row,
                              const std::map<std::string, double>& settings) const {
  Draws location = posterior_.coefficients * row.transpose();
  if (model_.design.form() == Design::Form::kLinear) return location;
  std::string untested;
  double squares = 0;
  for (const auto& [setting, weight] : settings) {
    if (const auto found = settings_.find(setting); found != settings_.end()) {
      location += weight * posterior_.setting_effects.col(found->second);
    } else {
      untested += setting;
      squares += weight * weight;
    }
  }
  if (squares > 0)
    location +=
        std::sqrt(squares) * posterior_.setting_deviations.cwiseProduct(noise_for(untested));
  return location;
}

Draws Regression::location_at(const data::Conditions& conditions) const {
  return location_of(model_.design.row_of(conditions), {{setting_of(conditions), 1}});
}

// In the cold, lithium plates on charging, which warm tests cannot show.
data::Conditions Regression::without_gain_from_cold(const data::Conditions& conditions,
                                                    const Factor& temperature) const {
  constexpr double kPlatingKelvin = 293.15;
  const data::Condition* own = data::find_condition(conditions, temperature.name);
  if (own == nullptr) return conditions;
  data::Condition floor = temperature.levels.front();
  const double kelvin = data::kelvin_of(floor.name, floor.number);
  const double kelvins_per_degree = data::kelvin_of(floor.name, floor.number + 1) - kelvin;
  floor.number -= std::max(kelvin - kPlatingKelvin, 0.0) / kelvins_per_degree;
  if (!(own->number < floor.number)) return conditions;
  floor.text = own->text;
  data::Conditions warmer = changed(conditions, {floor});
  const Eigen::RowVectorXd gap = model_.design.row_of(conditions) - model_.design.row_of(warmer);
  return posterior_.coefficients.row(0).dot(gap) > 0 ? warmer : conditions;
}

Draws Regression::planned_location_at(const data::Conditions& conditions) const {
  const auto temperature = std::ranges::find(factors(), true, &Factor::is_temperature);
  if (temperature == factors().end())
    return location_at(conditions) + extrapolation_error(conditions);
  if (!is_storage_)
    return location_at(without_gain_from_cold(conditions, *temperature)) +
           extrapolation_error(conditions);
  // A stored cell never lasts less for being cooler, whatever the scatter of a few cells suggests.
  const auto row_at = [&](const data::Condition& level) {
    return model_.design.row_of(changed(conditions, {level}));
  };
  const Eigen::RowVectorXd cool = row_at(temperature->levels.front());
  const Eigen::RowVectorXd hot = row_at(temperature->levels.back());
  const bool is_reversed = posterior_.coefficients.row(0).dot(cool - hot) < 0;
  return location_of(
             is_reversed ? Eigen::RowVectorXd((cool + hot) / 2) : model_.design.row_of(conditions),
             {{"planned", 1}}) +
         extrapolation_error(conditions);
}

Draws Regression::extrapolation_error(const data::Conditions& conditions) const {
  constexpr double kWidest = 2;
  const bool is_linear = model_.design.form() == Design::Form::kLinear;
  const std::string setting = setting_of(conditions);
  // A line that fits the settings tested may still bend between them.
  double variance =
      is_linear && !settings_.contains(setting) ? std::pow(0.25 * fitted_spread_, 2) : 0;
  for (const Factor& factor : all_factors_) {
    if (factor.role > data::Role::kDesign && !factor.is_compared) continue;
    const double excess = factor.excess_of(conditions);
    // Arrhenius's law is better founded than other trends, and best in storage.
    const double growth = !factor.is_temperature ? 0.6 : is_storage_ ? 0.2 : 0.4;
    variance += std::pow(options_.usual_spread * (std::isinf(excess) ? 1.25 : growth * excess), 2);
  }
  return std::min(std::sqrt(variance), kWidest) * noise_for("beyond" + setting);
}

Draws Regression::scale_of(std::optional<size_t> group) const {
  if (group && std::cmp_less(*group, posterior_.scales.cols()))
    return posterior_.scales.col(*group);
  return posterior_.scales.rowwise().norm() / std::sqrt(posterior_.scales.cols());
}

Draws Regression::marginal_mean(const data::Conditions& changes) const {
  Eigen::RowVectorXd row = Eigen::RowVectorXd::Zero(posterior_.coefficients.cols());
  std::map<std::string, double> settings;
  for (const size_t i : references_) {
    const data::Conditions conditions = changed(observations_[i].conditions, changes);
    row += model_.design.row_of(conditions) / references_.size();
    settings[setting_of(conditions)] += 1.0 / references_.size();
  }
  return location_of(row, settings);
}

}  // namespace batteryrul::assessment
