#pragma once

#include <Eigen/Core>

namespace batteryrul::assessment {

/// The span of a regression's columns, which grows by Gram and Schmidt's method.
class ColumnSpace {
 public:
  explicit ColumnSpace(Eigen::Index rows) : basis_(rows, 0) {}

  Eigen::Index rank() const { return basis_.cols(); }

  /// What least squares leaves of each column.
  Eigen::MatrixXd residuals(const Eigen::MatrixXd& columns) const {
    return columns - basis_ * (basis_.transpose() * columns);
  }

  /// Returns by how much the rank has grown.
  Eigen::Index add(const Eigen::MatrixXd& columns) {
    constexpr double kRounding = 1e-7;
    const Eigen::Index before = rank();
    for (Eigen::Index i = 0; i < columns.cols(); ++i) {
      const Eigen::VectorXd rest = residuals(residuals(columns.col(i)));
      if (rest.norm() <= kRounding * (1 + columns.col(i).norm())) continue;
      basis_.conservativeResize(Eigen::NoChange, rank() + 1);
      basis_.rightCols(1) = rest.normalized();
    }
    return rank() - before;
  }

 private:
  Eigen::MatrixXd basis_;
};

}  // namespace batteryrul::assessment
