#pragma once

#include <map>
#include <set>

#include "model_selection.h"
#include "posterior.h"

namespace batteryrul::assessment {

/// A figure's estimate, and then its value in each draw of a posterior.
using Draws = Eigen::VectorXd;

/// The interval that holds `level` of the draws, and the estimate.
Range range_of(const Draws& draws, double level);

struct RegressionOptions {
  /// The conditions that make the groups.
  std::vector<std::string> compared;
  ErrorDistribution errors;
  /// How much the response often differs between the settings of a test.
  double usual_spread = 0.4;
  /// Whether the ages are times. Such cells are taken as stored unless a condition tells of
  /// cycling.
  bool ages_in_time = false;
  /// Fewer draws, for one of many regressions that make a single figure.
  bool is_quick = false;
};

/// One response, regressed on the conditions.
class Regression {
 public:
  /// There must be an observation.
  Regression(std::vector<Observation> observations, RegressionOptions options);

  const std::vector<Observation>& observations() const { return observations_; }
  const RegressionOptions& options() const { return options_; }
  /// Of all conditions, and of those that have entered the model.
  const std::vector<Factor>& all_factors() const { return all_factors_; }
  const std::vector<Factor>& factors() const { return model_.design.factors(); }
  bool is_flexible() const { return model_.design.form() == Design::Form::kFlexible; }
  bool is_storage() const { return is_storage_; }
  std::string setting_of(const data::Conditions& conditions) const {
    return model_.design.setting_of(conditions);
  }

  /// Whether enough values are known to show their scatter. Otherwise the draws rest on priors.
  bool shows_scatter() const { return shows_scatter_; }
  /// Whether nothing bounds the group from above, as all its values are censored. The oldest was
  /// then taken as exact, which leaves its lower bounds true.
  bool is_only_bounded_below(size_t group) const { return open_groups_.contains(group); }
  bool has_open_effects() const { return has_open_effects_; }
  bool is_wholly_censored() const { return is_wholly_censored_; }
  /// Of each observation's median, by the estimate.
  const Eigen::VectorXd& residuals() const { return residuals_; }

  Draws location_at(const data::Conditions& conditions) const;
  /// The same with the doubt of conditions that were not tested.
  Draws planned_location_at(const data::Conditions& conditions) const;
  /// Without a group, that of all together.
  Draws scale_of(std::optional<size_t> group = {}) const;

  /// The mean location if every observed cell had had these conditions in place of its own.
  Draws marginal_mean(const data::Conditions& changes) const;

 private:
  void close_open_effects();
  void fit();
  Draws location_of(const Eigen::RowVectorXd& row,
                    const std::map<std::string, double>& settings) const;
  data::Conditions without_gain_from_cold(const data::Conditions& conditions,
                                          const Factor& temperature) const;
  Draws extrapolation_error(const data::Conditions& conditions) const;
  Draws noise_for(const std::string& name) const;

  std::vector<Observation> observations_;
  RegressionOptions options_;
  std::vector<Factor> all_factors_;
  bool is_storage_;
  SelectedModel model_;
  bool shows_scatter_ = false;
  bool has_open_effects_ = false;
  bool is_wholly_censored_ = false;
  std::set<size_t> open_groups_;
  std::map<std::string, Eigen::Index> settings_;
  /// Some of the observations, which stand for all.
  std::vector<size_t> references_;
  /// The standard deviation of the fitted values.
  double fitted_spread_ = 0;
  Eigen::VectorXd residuals_;
  Posterior posterior_;
};

/// `conditions`, with `changes` in place of those of the same names. An empty text removes one.
data::Conditions changed(data::Conditions conditions, const data::Conditions& changes);

}  // namespace batteryrul::assessment
