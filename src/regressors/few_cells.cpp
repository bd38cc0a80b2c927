// Linear models for few examples with many inputs, as when each cell gives one.

#include <Eigen/Cholesky>

#include "batteryrul/regressors/regressor.h"
#include "linear_map.h"
#include "numbers.h"

namespace batteryrul::regressors {
namespace {

/// Partial least squares, by Wold's NIPALS. The inputs and the target are centred.
Eigen::VectorXd pls_weights(Eigen::MatrixXd x, Eigen::VectorXd y, int64_t components) {
  const double least = 1e-12 * (x.transpose() * y).norm();
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(x.cols());
  std::vector<std::pair<Eigen::VectorXd, Eigen::VectorXd>> rotations_and_loadings;
  for (int64_t i = 0; i < std::min<int64_t>(components, x.rows() - 1); ++i) {
    const Eigen::VectorXd direction = x.transpose() * y;
    if (!(direction.norm() > least)) break;
    const Eigen::VectorXd scores = x * direction;
    const Eigen::VectorXd loadings = x.transpose() * scores / scores.squaredNorm();
    const double slope = y.dot(scores) / scores.squaredNorm();
    // What gives these scores from the inputs as they were before any component was taken out.
    Eigen::VectorXd rotation = direction;
    for (const auto& [earlier, its_loadings] : rotations_and_loadings)
      rotation -= its_loadings.dot(direction) * earlier;
    weights += slope * rotation;
    rotations_and_loadings.emplace_back(rotation, loadings);
    x -= scores * loadings.transpose();
    y -= slope * scores;
  }
  return weights;
}

/// Ridge, with the penalty that predicts each example best from all the others.
Eigen::VectorXd self_tuned_ridge_weights(const Eigen::MatrixXd& x, const Eigen::VectorXd& y) {
  const Eigen::MatrixXd gram = x.transpose() * x;
  Eigen::VectorXd best = Eigen::VectorXd::Zero(x.cols());
  double least_error = INFINITY;
  for (int half_decades = -8; half_decades <= 8; ++half_decades) {
    Eigen::MatrixXd penalised = gram;
    penalised.diagonal().array() += std::pow(10, half_decades / 2.0);
    const Eigen::MatrixXd solver = penalised.ldlt().solve(x.transpose());
    const Eigen::VectorXd weights = solver * y;
    const Eigen::ArrayXd leverage =
        (x.array() * solver.transpose().array()).rowwise().sum() + 1.0 / x.rows();
    const double error = ((y - x * weights).array() / (1 - leverage)).square().sum();
    if (!(error < least_error)) continue;
    least_error = error;
    best = weights;
  }
  return best;
}

class FewCells : public Regressor {
 public:
  FewCells(const samples::Problem& problem, int64_t components, bool with_ridge)
      : problem_(problem), components_(components) {
    for (int64_t input = 0; with_ridge && input < problem.inputs(); ++input) {
      const bool is_latest = input >= problem.inputs() - problem.features;
      if (is_latest && (problem.names.empty() ||
                        !problem.names[input % problem.features].starts_with("qv_change_")))
        ridge_inputs_.push_back(input);
    }
  }

  int64_t capacity() const override { return 20'000; }

  void fit(const Examples& training, const Examples& /*validation*/, uint64_t /*seed*/) override {
    Eigen::MatrixXd x =
        Eigen::MatrixXf::Map(training.inputs.data(), problem_.inputs(), training.count)
            .transpose()
            .cast<double>();
    const Eigen::RowVectorXd centres = x.colwise().mean();
    x.rowwise() -= centres;
    Eigen::ArrayXd spreads = (x.colwise().squaredNorm() / x.rows()).transpose().array().sqrt();
    spreads = (spreads > 1e-6).select(spreads, INFINITY);
    x.array().rowwise() /= spreads.transpose();
    const auto targets =
        Eigen::MatrixXf::Map(training.targets.data(), problem_.horizon, training.count);
    map_.clear();
    for (int64_t step = 0; step < problem_.horizon; ++step) {
      Eigen::VectorXd y = targets.row(step).transpose().cast<double>();
      const double centre = y.mean();
      y.array() -= centre;
      Eigen::VectorXd weights = pls_weights(x, y, components_);
      if (!ridge_inputs_.empty()) {
        weights(ridge_inputs_) +=
            self_tuned_ridge_weights(x(Eigen::seqN(0, x.rows()), ridge_inputs_), y);
        weights /= 2;
      }
      weights.array() /= spreads;
      map_.insert(map_.end(), weights.begin(), weights.end());
      map_.push_back(centre - centres.dot(weights));
    }
  }

  std::vector<float> predict(const Examples& examples) const override {
    return apply_map(map_, problem_.inputs(), problem_, examples);
  }

  std::string save() const override { return bytes_of(map_); }
  void load(const std::string& bytes) override {
    map_ = numbers_of(bytes, (problem_.inputs() + 1) * problem_.horizon);
  }

 private:
  samples::Problem problem_;
  int64_t components_;
  std::vector<int64_t> ridge_inputs_;
  std::vector<double> map_;
};

Builder few_cells(Options& options, bool with_ridge) {
  const int64_t components = options.integer("components", 9, {1, 1000});
  return [=](const samples::Problem& problem) {
    return std::make_unique<FewCells>(problem, components, with_ridge);
  };
}

}  // namespace

Builder pls(Options& options) {
  return few_cells(options, false);
}

Builder pls_ridge(Options& options) {
  return few_cells(options, true);
}

}  // namespace batteryrul::regressors
