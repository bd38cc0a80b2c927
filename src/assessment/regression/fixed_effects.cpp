#include <Eigen/Cholesky>

#include "batteryrul/core/random.h"
#include "batteryrul/core/statistics.h"
#include "posterior.h"

namespace batteryrul::assessment {
namespace {

struct Estimate {
  Eigen::VectorXd coefficients;
  double scale;
};

/// One observation's log likelihood, and its first two derivatives by the standardised error.
struct Contribution {
  double value;
  double slope;
  double curvature;
};

Contribution contribution_of(ErrorDistribution errors, double z, bool is_censored) {
  if (errors.is_weibull) {
    const double hazard = std::exp(z);
    return is_censored ? Contribution{-hazard, -hazard, -hazard}
                       : Contribution{z - hazard, 1 - hazard, -hazard};
  }
  constexpr double kFarTail = 30;
  if (!is_censored || z > kFarTail) return {-z * z / 2, -z, -1};
  const double hazard = errors.density(z) / errors.survival(z);
  return {std::log(errors.survival(z)), -hazard, -hazard * (hazard - z)};
}

class MaximumLikelihood {
 public:
  MaximumLikelihood(const Eigen::MatrixXd& rows, ErrorDistribution errors)
      : rows_(rows),
        errors_(errors),
        least_squares_((rows.transpose() * rows).ldlt().solve(rows.transpose())) {}

  /// Without `is_censored`, nothing is.
  Estimate fit(const Eigen::VectorXd& values, const std::vector<bool>& is_censored = {}) const {
    // Lives that are equal to the last digit still have some scatter.
    constexpr double kLeastScale = 1e-6;
    Estimate estimate{least_squares_ * values};
    const Eigen::VectorXd residuals = values - rows_ * estimate.coefficients;
    estimate.scale = std::max(residuals.norm() / std::sqrt(values.size()), kLeastScale);
    if ((!errors_.is_weibull && is_censored.empty()) || estimate.scale == kLeastScale)
      return estimate;
    const Estimate own = by_newton(residuals / estimate.scale, is_censored);
    return {estimate.coefficients + estimate.scale * own.coefficients,
            std::max(estimate.scale * own.scale, kLeastScale)};
  }

 private:
  /// In the coefficients over the scale, and 1 over the scale, the log likelihood is concave.
  Estimate by_newton(const Eigen::VectorXd& values, const std::vector<bool>& is_censored) const {
    constexpr int kMostSteps = 60;
    constexpr double kConverged = 1e-10;
    const Eigen::Index last = rows_.cols();
    Eigen::MatrixXd terms(rows_.rows(), last + 1);
    terms << -rows_, values;
    const double failures = values.size() - std::ranges::count(is_censored, true);
    Eigen::VectorXd slopes(values.size());
    Eigen::VectorXd weights(values.size());
    const auto likelihood_at = [&](const Eigen::VectorXd& point) {
      const Eigen::VectorXd z = terms * point;
      double sum = failures * std::log(point[last]);
      for (Eigen::Index i = 0; i < z.size(); ++i) {
        const Contribution own =
            contribution_of(errors_, z[i], !is_censored.empty() && is_censored[i]);
        sum += own.value;
        slopes[i] = own.slope;
        weights[i] = -own.curvature;
      }
      return sum;
    };
    Eigen::VectorXd point = Eigen::VectorXd::Unit(last + 1, last);
    double likelihood = likelihood_at(point);
    for (int steps = 0; steps < kMostSteps; ++steps) {
      Eigen::VectorXd gradient = terms.transpose() * slopes;
      Eigen::MatrixXd information = terms.transpose() * weights.asDiagonal() * terms;
      gradient[last] += failures / point[last];
      information(last, last) += failures / (point[last] * point[last]);
      Eigen::VectorXd step = information.ldlt().solve(gradient);
      const double former = likelihood;
      while (step.dot(gradient) > kConverged &&
             !((likelihood = likelihood_at(point + step)) > former))
        step /= 2;
      if (!(step.dot(gradient) > kConverged)) break;
      point += step;
    }
    return {point.head(last) / point[last], 1 / point[last]};
  }

  const Eigen::MatrixXd& rows_;
  ErrorDistribution errors_;
  Eigen::MatrixXd least_squares_;
};

}  // namespace

Posterior fit_fixed_effects(const Sample& sample, ErrorDistribution errors, Eigen::Index draws) {
  const MaximumLikelihood likelihood(sample.rows, errors);
  const bool has_censored = std::ranges::count(sample.is_censored, true) > 0;
  const bool has_forecasts = sample.scenarios.cols() > 1;
  Estimate fit =
      likelihood.fit(sample.medians, has_censored ? sample.is_censored : std::vector<bool>());
  Posterior posterior{Eigen::MatrixXd(draws + 1, sample.rows.cols()),
                      Eigen::MatrixXd(draws + 1, 1)};
  posterior.coefficients.row(0) = fit.coefficients;
  posterior.scales(0, 0) = fit.scale;
  Random random(0);
  Eigen::VectorXd simulated(sample.medians.size());
  std::vector<double> fitted_scales;
  for (Eigen::Index draw = 1; draw <= draws; ++draw) {
    if (has_censored || has_forecasts) {
      // A censored life is drawn by the draw before, as in Gibbs sampling.
      Eigen::VectorXd values = sample.scenarios.col(draw % sample.scenarios.cols());
      const double scale = posterior.scales(draw - 1, 0);
      for (Eigen::Index i = 0; i < values.size(); ++i) {
        if (!sample.is_censored[i]) continue;
        const double location = sample.rows.row(i).dot(posterior.coefficients.row(draw - 1));
        values[i] =
            location + scale * errors.draw_above((values[i] - location) / scale, random.uniform());
      }
      fit = likelihood.fit(values);
      fitted_scales.push_back(fit.scale);
    }
    for (double& error : simulated) error = errors.at_survival(random.uniform());
    const Estimate pivot = likelihood.fit(simulated);
    const double scale = posterior.scales(draw, 0) = fit.scale / pivot.scale;
    posterior.coefficients.row(draw) = fit.coefficients - scale * pivot.coefficients;
  }
  // The medians of forecasts scatter less than the lives will.
  if (has_forecasts) posterior.scales(0, 0) = median(std::move(fitted_scales));
  return posterior;
}

}  // namespace batteryrul::assessment
