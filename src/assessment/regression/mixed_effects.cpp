#include <Eigen/Cholesky>
#include <map>

#include "batteryrul/core/random.h"
#include "batteryrul/core/statistics.h"
#include "posterior.h"

namespace batteryrul::assessment {
namespace {

using Eigen::Index;

/// Settings whose means have the same variance: they have as many cells, and share a scale.
struct SettingClass {
  double cells;
  Index scale_column;
  std::vector<Index> settings;
  Eigen::MatrixXd rows;
  Eigen::MatrixXd gram;
  /// Of the rows with the settings' means, and of those with themselves.
  Eigen::VectorXd products;
  double squares = 0;
};

/// The chain's state is the logarithm of each standard deviation: those of the design's blocks,
/// that of the settings, and the scales. Each has a normal prior.
class MixedSampler {
 public:
  MixedSampler(const Sample& sample, const Design& design, double usual_spread)
      : sample_(sample),
        blocks_(design.blocks()),
        level_(sample.medians.mean()),
        counts_(Eigen::VectorXd::Zero(std::ranges::max(sample.settings) + 1)),
        scale_count_(std::ranges::max(sample.scale_columns) + 1) {
    gather_classes();
    observe(sample.medians);
    set_priors(usual_spread);
    current_ = fitted(prior_centres_);
  }

  void observe(const Eigen::VectorXd& values) {
    means_ = Eigen::VectorXd::Zero(counts_.size());
    for (Index i = 0; i < values.size(); ++i) means_[sample_.settings[i]] += values[i] - level_;
    means_.array() /= counts_.array();
    within_ = Eigen::VectorXd::Zero(scale_count_);
    for (Index i = 0; i < values.size(); ++i)
      within_[sample_.scale_columns[i]] +=
          std::pow(values[i] - level_ - means_[sample_.settings[i]], 2);
    for (SettingClass& each : classes_) {
      const Eigen::VectorXd own = means_(each.settings);
      each.products = each.rows.transpose() * own;
      each.squares = own.squaredNorm();
    }
    if (current_.logs.size() > 0) score(current_);
  }

  void step() {
    constexpr double kSmallestStep = 0.04;
    constexpr double kLargestStep = 1.5;
    Eigen::VectorXd logs = current_.logs;
    // The scales are known best, and matter most.
    const auto blocks = std::ssize(blocks_);
    const bool moves_blocks = chain_.below(2) == 0;
    for (int move = 0; move < (moves_blocks ? 2 : 1); ++move) {
      const Index i = moves_blocks ? chain_.below(blocks) : blocks + chain_.below(1 + scale_count_);
      const double size =
          moves_blocks ? 1
                       : kSmallestStep * std::pow(kLargestStep / kSmallestStep, chain_.uniform());
      logs[i] += chain_.normal(0, size);
    }
    State next = fitted(logs);
    if (std::log(chain_.uniform()) < next.log_posterior - current_.log_posterior)
      current_ = std::move(next);
  }

  /// Fills a row of the posterior, and adds the conditional means to its first.
  void draw(Posterior& posterior, Index row) {
    Eigen::VectorXd noise(current_.mean.size());
    for (double& each : noise) each = noise_.normal();
    const Eigen::VectorXd coefficients = current_.mean + current_.precision.matrixU().solve(noise);
    const double deviation = posterior.setting_deviations[row] =
        std::exp(current_.logs[std::ssize(blocks_)]);
    posterior.scales.row(row) = current_.logs.tail(scale_count_).array().exp();
    posterior.coefficients.row(row) = coefficients;
    posterior.coefficients(row, 0) += level_;
    posterior.coefficients.row(0) += current_.mean;
    posterior.coefficients(0, 0) += level_;
    for (const SettingClass& each : classes_) {
      const double share = deviation * deviation / variance_of(each, current_.logs);
      const Eigen::VectorXd left = means_(each.settings) - each.rows * coefficients;
      posterior.setting_effects(0, each.settings) +=
          share * (means_(each.settings) - each.rows * current_.mean).transpose();
      for (Index i = 0; i < left.size(); ++i) {
        posterior.setting_effects(row, each.settings[i]) =
            noise_.normal(share * left[i], deviation * std::sqrt(std::max(1 - share, 0.0)));
      }
    }
  }

 private:
  struct State {
    Eigen::VectorXd logs;
    /// Of the coefficients, given those.
    Eigen::LLT<Eigen::MatrixXd> precision;
    Eigen::VectorXd mean;
    double log_posterior;
  };

  void gather_classes() {
    std::vector<Index> first_rows(counts_.size());
    degrees_ = Eigen::VectorXd::Zero(scale_count_);
    for (Index i = 0; i < sample_.medians.size(); ++i) {
      if (counts_[sample_.settings[i]]++ > 0) {
        ++degrees_[sample_.scale_columns[i]];
      } else {
        first_rows[sample_.settings[i]] = i;
      }
    }
    std::map<std::pair<double, Index>, std::vector<Index>> alike;
    for (Index setting = 0; setting < counts_.size(); ++setting)
      alike[{counts_[setting], sample_.scale_columns[first_rows[setting]]}].push_back(setting);
    for (const auto& [key, settings] : alike) {
      Eigen::MatrixXd rows(settings.size(), sample_.rows.cols());
      for (Index i = 0; i < rows.rows(); ++i)
        rows.row(i) = sample_.rows.row(first_rows[settings[i]]);
      classes_.push_back({key.first, key.second, settings, rows, rows.transpose() * rows});
    }
  }

  void set_priors(double usual_spread) {
    using Kind = Design::Block::Kind;
    // A few settings say little of how much the response may vary.
    constexpr double kSettingsThatItIsWorth = 2;
    constexpr double kFlat = 25;
    const double spread = std::sqrt(((means_.array() - means_.mean()).square().sum() +
                                     kSettingsThatItIsWorth * usual_spread * usual_spread) /
                                    (means_.size() + kSettingsThatItIsWorth));
    const double factors =
        std::max<Index>(1, std::ranges::count(blocks_, Kind::kLinear, &Design::Block::kind));
    const std::map<Kind, double> deviations = {
        {Kind::kFixed, kFlat * spread},
        {Kind::kLinear, 0.6 * spread / std::sqrt(factors)},
        {Kind::kCurvature, 0.4 * spread / std::sqrt(factors)},
        {Kind::kProducts, 0.25 * spread},
        {Kind::kSurface, 0.6 * spread}};
    const Index blocks = std::ssize(blocks_);
    prior_centres_.setConstant(blocks + 1 + scale_count_, std::log(0.25 * usual_spread));
    prior_widths_.setOnes(prior_centres_.size());
    for (Index i = 0; i < blocks; ++i) prior_centres_[i] = std::log(deviations.at(blocks_[i].kind));
    prior_centres_[blocks] = std::log(0.15 * spread);
    prior_widths_.tail(scale_count_).setConstant(1.5);
  }

  double variance_of(const SettingClass& each, const Eigen::VectorXd& logs) const {
    // Equal values would else let the variances run to 0.
    constexpr double kLeast = 1e-10;
    const Index blocks = std::ssize(blocks_);
    return std::exp(2 * logs[blocks]) +
           std::exp(2 * logs[blocks + 1 + each.scale_column]) / each.cells + kLeast;
  }

  State fitted(Eigen::VectorXd logs) const {
    Eigen::MatrixXd precision = Eigen::MatrixXd::Zero(sample_.rows.cols(), sample_.rows.cols());
    for (const SettingClass& each : classes_) precision += each.gram / variance_of(each, logs);
    for (Index i = 0, first = 0; i < std::ssize(blocks_); first += blocks_[i++].columns) {
      if (blocks_[i].kind == Design::Block::Kind::kFixed) logs[i] = prior_centres_[i];
      precision.diagonal().segment(first, blocks_[i].columns).array() += std::exp(-2 * logs[i]);
    }
    State state{std::move(logs), precision.llt()};
    score(state);
    return state;
  }

  /// With the coefficients and the settings' effects integrated out.
  void score(State& state) const {
    constexpr double kLeastSquares = 1e-8;
    Eigen::VectorXd products = Eigen::VectorXd::Zero(sample_.rows.cols());
    double deviance =
        ((state.logs - prior_centres_).array() / prior_widths_.array()).square().sum();
    for (const SettingClass& each : classes_) {
      const double variance = variance_of(each, state.logs);
      products += each.products / variance;
      deviance += each.squares / variance + each.settings.size() * std::log(variance);
    }
    state.mean = state.precision.solve(products);
    deviance +=
        2 * state.precision.matrixLLT().diagonal().array().log().sum() - products.dot(state.mean);
    for (Index i = 0; i < std::ssize(blocks_); ++i)
      deviance += 2 * blocks_[i].columns * state.logs[i];
    const Eigen::ArrayXd scales = state.logs.tail(scale_count_);
    deviance += ((within_.array() + kLeastSquares * degrees_.array()) * (-2 * scales).exp() +
                 2 * degrees_.array() * scales)
                    .sum();
    state.log_posterior = state.precision.info() == Eigen::Success ? -deviance / 2 : -INFINITY;
  }

  const Sample& sample_;
  std::vector<Design::Block> blocks_;
  double level_;
  /// Of each setting.
  Eigen::VectorXd counts_;
  Eigen::VectorXd means_;
  Index scale_count_;
  /// For each scale, the squares about the settings' means, and their degrees of freedom.
  Eigen::VectorXd within_;
  Eigen::VectorXd degrees_;
  std::vector<SettingClass> classes_;
  Eigen::VectorXd prior_centres_;
  Eigen::VectorXd prior_widths_;
  State current_;
  // Apart, so that a step that is taken in one test and not in a like one leaves the noise alike.
  Random chain_{1};
  Random noise_{2};
};

/// The values of one scenario, with each censored one drawn by the row of the posterior before.
Eigen::VectorXd values_for(const Sample& sample, const Posterior& posterior, Index row,
                           Random& random) {
  Eigen::VectorXd values = sample.scenarios.col(row % sample.scenarios.cols());
  for (Index i = 0; row > 1 && i < values.size(); ++i) {
    if (!sample.is_censored[i]) continue;
    const double location = sample.rows.row(i).dot(posterior.coefficients.row(row - 1)) +
                            posterior.setting_effects(row - 1, sample.settings[i]);
    const double scale = posterior.scales(row - 1, sample.scale_columns[i]);
    values[i] = location + scale * ErrorDistribution().draw_above((values[i] - location) / scale,
                                                                  random.uniform());
  }
  return values;
}

}  // namespace

Posterior fit_mixed_effects(const Sample& sample, const Design& design, double usual_spread,
                            ErrorDistribution errors, Index draws) {
  constexpr int kWarmUpSteps = 500;
  constexpr Index kFewColumns = 40;
  const Index rows = draws + 1;
  Posterior posterior{Eigen::MatrixXd::Zero(rows, sample.rows.cols()),
                      Eigen::MatrixXd::Zero(rows, std::ranges::max(sample.scale_columns) + 1),
                      Eigen::MatrixXd::Zero(rows, std::ranges::max(sample.settings) + 1),
                      Eigen::VectorXd::Zero(rows)};
  const bool varies =
      sample.scenarios.cols() > 1 || std::ranges::count(sample.is_censored, true) > 0;
  MixedSampler sampler(sample, design, usual_spread);
  Random random(3);
  for (Index row = 1; row < rows; ++row) {
    if (varies) sampler.observe(values_for(sample, posterior, row, random));
    const int steps = row == 1 ? kWarmUpSteps : sample.rows.cols() <= kFewColumns ? 3 : 1;
    for (int step = 0; step < steps; ++step) sampler.step();
    sampler.draw(posterior, row);
  }
  posterior.coefficients.row(0) /= draws;
  posterior.setting_effects.row(0) /= draws;
  for (auto scales : posterior.scales.colwise())
    scales[0] = median({scales.begin() + 1, scales.end()});
  if (errors.is_weibull) {
    posterior.scales *= std::sqrt(6) / std::numbers::pi;
    posterior.coefficients.col(0) += std::numbers::egamma * posterior.scales.rowwise().mean();
  }
  return posterior;
}

}  // namespace batteryrul::assessment
