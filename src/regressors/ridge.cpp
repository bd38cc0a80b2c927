#include <Eigen/Cholesky>

#include "batteryrul/regressors/regressor.h"
#include "linear_map.h"
#include "numbers.h"

namespace batteryrul::regressors {
namespace {

// Solving takes the cube of this. A longer window is read at its latest steps only.
constexpr int64_t kMostRidgeInputs = 1024;

class Ridge : public Regressor {
 public:
  Ridge(const samples::Problem& problem, std::vector<double> penalties)
      : problem_(problem),
        used_(std::min(problem.inputs(), kMostRidgeInputs)),
        penalties_(std::move(penalties)) {}

  int64_t capacity() const override { return 100'000; }

  void fit(const Examples& training, const Examples& validation, uint64_t /*seed*/) override {
    const Eigen::MatrixXd x = inputs_of(training);
    const Eigen::MatrixXd gram = x.transpose() * x;
    const Eigen::MatrixXd moments = x.transpose() * targets_of(training);
    const auto solve = [&](double penalty) -> Eigen::MatrixXd {
      Eigen::MatrixXd penalised = gram;
      penalised.diagonal().head(used_).array() += penalty;  // Not the intercept.
      return penalised.ldlt().solve(moments);
    };
    weights_ = solve(penalties_[penalties_.size() / 2]);
    if (validation.count == 0) return;
    const Eigen::MatrixXd held_inputs = inputs_of(validation);
    const auto error = [&, wanted = targets_of(validation)](const Eigen::MatrixXd& weights) {
      return (held_inputs * weights - wanted).squaredNorm();
    };
    for (const double penalty : penalties_) {
      const Eigen::MatrixXd candidate = solve(penalty);
      if (error(candidate) < error(weights_)) weights_ = candidate;
    }
  }

  std::vector<float> predict(const Examples& examples) const override {
    return apply_map({weights_.data(), static_cast<size_t>(weights_.size())}, used_, problem_,
                     examples);
  }

  std::string save() const override {
    return bytes_of({weights_.data(), static_cast<size_t>(weights_.size())});
  }

  void load(const std::string& bytes) override {
    const std::vector<double> numbers = numbers_of(bytes, (used_ + 1) * problem_.horizon);
    weights_ = Eigen::MatrixXd::Map(numbers.data(), used_ + 1, problem_.horizon);
  }

  std::vector<float> map() const {
    Eigen::MatrixXf all = Eigen::MatrixXf::Zero(problem_.inputs() + 1, problem_.horizon);
    all.bottomRows(used_ + 1) = weights_.cast<float>();
    return {all.data(), all.data() + all.size()};
  }

 private:
  /// With a last column of ones.
  Eigen::MatrixXd inputs_of(const Examples& examples) const {
    Eigen::MatrixXd x = Eigen::MatrixXd::Ones(examples.count, used_ + 1);
    x.leftCols(used_) =
        Eigen::MatrixXf::Map(examples.inputs.data(), problem_.inputs(), examples.count)
            .bottomRows(used_)
            .transpose()
            .cast<double>();
    return x;
  }

  Eigen::MatrixXd targets_of(const Examples& examples) const {
    return Eigen::MatrixXf::Map(examples.targets.data(), problem_.horizon, examples.count)
        .transpose()
        .cast<double>();
  }

  samples::Problem problem_;
  int64_t used_;
  std::vector<double> penalties_;
  Eigen::MatrixXd weights_;
};

}  // namespace

std::vector<float> ridge_map(const samples::Problem& problem, const samples::SampleSet& training,
                             double alpha) {
  Ridge ridge(problem, {alpha});
  ridge.fit(Examples::thinned(training, ridge.capacity()), {}, 0);
  return ridge.map();
}

Builder ridge(Options& options) {
  const std::vector<double> penalties =
      options.numbers("alpha", {0.0001, 0.001, 0.01, 0.1, 1, 10, 100, 1000, 10000}, {1e-12, 1e12});
  if (penalties.empty() || penalties.size() > 100)
    options.reject("alpha", "must list 1 to 100 penalties");
  return
      [=](const samples::Problem& problem) { return std::make_unique<Ridge>(problem, penalties); };
}

}  // namespace batteryrul::regressors
