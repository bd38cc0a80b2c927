#pragma once

#include <Eigen/Cholesky>

namespace batteryrul::tuning {

/// Regression with a Matern 5/2 kernel that has a length for each coordinate. Points are columns
/// within the unit cube, and values are standardised.
class GaussianProcess {
 public:
  /// Chooses the lengths, the signal and the noise by their posterior probability.
  GaussianProcess(Eigen::MatrixXd points, Eigen::VectorXd values);

  /// Takes the mean at `point` as measured there, so that the next proposal looks elsewhere.
  void assume(const Eigen::VectorXd& point);

  /// By how much the value at `point` is expected to undercut the best that was fitted.
  double expected_improvement(const Eigen::VectorXd& point) const;

 private:
  Eigen::VectorXd covariances(const Eigen::VectorXd& point) const;
  void factorise();
  Eigen::VectorXd gradient() const;

  Eigen::MatrixXd points_;
  Eigen::VectorXd values_;
  /// The logarithms of the lengths, then of the signal's variance and the noise's.
  Eigen::VectorXd settings_;
  Eigen::VectorXd inverse_lengths_;
  Eigen::LLT<Eigen::MatrixXd> factor_;
  Eigen::VectorXd weights_;
  double best_ = 0;
};

}  // namespace batteryrul::tuning
