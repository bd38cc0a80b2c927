// Partial least squares, which suits few examples with many inputs that move together.

#include <Eigen/Core>

#include "batteryrul/regressors/regressor.h"
#include "linear_map.h"
#include "numbers.h"

namespace batteryrul::regressors {
namespace {

/// By Wold's NIPALS. The inputs and the target are centred.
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

class Pls : public Regressor {
 public:
  Pls(samples::Problem problem, int64_t components) : problem_(problem), components_(components) {}

  int64_t capacity() const override { return 20'000; }

  void fit(const Examples& training, const Examples& /*validation*/, uint64_t /*seed*/) override {
    Eigen::MatrixXd x =
        Eigen::MatrixXf::Map(training.inputs.data(), problem_.inputs(), training.count)
            .transpose()
            .cast<double>();
    const Eigen::RowVectorXd centres = x.colwise().mean();
    x.rowwise() -= centres;
    const auto targets =
        Eigen::MatrixXf::Map(training.targets.data(), problem_.horizon, training.count);
    map_.clear();
    for (int64_t step = 0; step < problem_.horizon; ++step) {
      const Eigen::VectorXd y = targets.row(step).transpose().cast<double>();
      const Eigen::VectorXd weights = pls_weights(x, y.array() - y.mean(), components_);
      map_.insert(map_.end(), weights.begin(), weights.end());
      map_.push_back(y.mean() - centres.dot(weights));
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
  std::vector<double> map_;
};

}  // namespace

Builder pls(Options& options) {
  const int64_t components = options.integer("components", 5, {1, 1000});
  return
      [=](const samples::Problem& problem) { return std::make_unique<Pls>(problem, components); };
}

}  // namespace batteryrul::regressors
