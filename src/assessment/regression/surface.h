#pragma once

#include <Eigen/Cholesky>

namespace batteryrul::assessment {

/// Columns whose coefficients, with equal variances, make a smooth random surface: a Matérn
/// process, by Nyström's approximation.
class Surface {
 public:
  /// With a row for each centre.
  explicit Surface(Eigen::MatrixXd centres) : centres_(std::move(centres)) {
    constexpr double kJitter = 1e-6;
    Eigen::MatrixXd covariance(columns(), columns());
    for (Eigen::Index i = 0; i < columns(); ++i) covariance.col(i) = likeness_to(centres_.row(i));
    covariance.diagonal().array() += kJitter;
    root_.compute(covariance);
  }

  Eigen::Index columns() const { return centres_.rows(); }

  Eigen::RowVectorXd terms_at(const Eigen::RowVectorXd& point) const {
    return root_.matrixL().solve(likeness_to(point)).transpose();
  }

 private:
  Eigen::VectorXd likeness_to(const Eigen::RowVectorXd& point) const {
    const Eigen::ArrayXd reach = (centres_.rowwise() - point).rowwise().norm();
    return (1 + reach) * (-reach).exp();
  }

  Eigen::MatrixXd centres_;
  Eigen::LLT<Eigen::MatrixXd> root_;
};

}  // namespace batteryrul::assessment
