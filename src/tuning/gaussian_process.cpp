#include "gaussian_process.h"

#include <cmath>
#include <numbers>

namespace batteryrul::tuning {
namespace {

constexpr int kFitSteps = 60;
constexpr double kFitRate = 0.15;
constexpr double kLeastNoise = 1e-6;

/// A normal prior on the logarithm of a setting.
struct Prior {
  double mean;
  double deviation;
};
constexpr Prior kLengthPrior{-0.7, 1};
constexpr Prior kSignalPrior{0, 1};
constexpr Prior kNoisePrior{-6, 3};

Prior prior_of(Eigen::Index setting, Eigen::Index coordinates) {
  return setting < coordinates ? kLengthPrior : setting == coordinates ? kSignalPrior : kNoisePrior;
}

double matern(double distance) {
  const double s = std::sqrt(5.0) * distance;
  return (1 + s + s * s / 3) * std::exp(-s);
}

}  // namespace

GaussianProcess::GaussianProcess(Eigen::MatrixXd points, Eigen::VectorXd values)
    : points_(std::move(points)), values_(std::move(values)), settings_(points_.rows() + 2) {
  for (Eigen::Index i = 0; i < settings_.size(); ++i)
    settings_[i] = prior_of(i, points_.rows()).mean;
  // Ascent by the sign of each gradient, whose sizes differ by orders: a step grows while its
  // sign holds, and halves when it turns.
  Eigen::VectorXd steps = Eigen::VectorXd::Constant(settings_.size(), kFitRate);
  Eigen::VectorXd former = Eigen::VectorXd::Zero(settings_.size());
  for (int round = 0; round < kFitSteps; ++round) {
    factorise();
    const Eigen::VectorXd slope = gradient();
    for (Eigen::Index i = 0; i < settings_.size(); ++i) {
      steps[i] = slope[i] * former[i] < 0 ? steps[i] / 2 : std::min(steps[i] * 1.2, 0.5);
      settings_[i] += std::copysign(steps[i], slope[i]);
    }
    former = slope;
  }
  factorise();
  // Where scores are noisy, the lowest of them is partly luck.
  best_ = INFINITY;
  for (Eigen::Index i = 0; i < points_.cols(); ++i)
    best_ = std::min(best_, covariances(points_.col(i)).dot(weights_));
}

Eigen::VectorXd GaussianProcess::covariances(const Eigen::VectorXd& point) const {
  const double signal = std::exp(settings_[points_.rows()]);
  Eigen::VectorXd result(points_.cols());
  for (Eigen::Index i = 0; i < points_.cols(); ++i)
    result[i] = signal * matern((points_.col(i) - point).cwiseProduct(inverse_lengths_).norm());
  return result;
}

void GaussianProcess::factorise() {
  inverse_lengths_ = (-settings_.head(points_.rows())).array().exp();
  Eigen::MatrixXd kernel(points_.cols(), points_.cols());
  for (Eigen::Index i = 0; i < points_.cols(); ++i) kernel.col(i) = covariances(points_.col(i));
  kernel.diagonal().array() += std::exp(settings_[points_.rows() + 1]) + kLeastNoise;
  factor_.compute(kernel);
  weights_ = factor_.solve(values_);
}

Eigen::VectorXd GaussianProcess::gradient() const {
  const Eigen::Index size = points_.rows();
  const Eigen::Index count = points_.cols();
  // The log likelihood changes by half the sum of these times the kernel's changes.
  const Eigen::MatrixXd pull =
      weights_ * weights_.transpose() - factor_.solve(Eigen::MatrixXd::Identity(count, count));
  const double signal = std::exp(settings_[size]);
  Eigen::VectorXd slope = Eigen::VectorXd::Zero(size + 2);
  Eigen::VectorXd squares(size);
  for (Eigen::Index a = 0; a < count; ++a) {
    for (Eigen::Index b = 0; b < a; ++b) {
      squares = (points_.col(a) - points_.col(b)).cwiseProduct(inverse_lengths_).array().square();
      const double distance = std::sqrt(squares.sum());
      const double s = std::sqrt(5.0) * distance;
      slope.head(size) += pull(a, b) * signal * 5 / 3 * (1 + s) * std::exp(-s) * squares;
      slope[size] += pull(a, b) * signal * matern(distance);
    }
  }
  slope[size] += pull.trace() * signal / 2;
  slope[size + 1] = pull.trace() * std::exp(settings_[size + 1]) / 2;
  for (Eigen::Index i = 0; i < slope.size(); ++i) {
    const Prior prior = prior_of(i, size);
    slope[i] -= (settings_[i] - prior.mean) / (prior.deviation * prior.deviation);
  }
  return slope;
}

void GaussianProcess::assume(const Eigen::VectorXd& point) {
  const double mean = covariances(point).dot(weights_);
  const Eigen::Index count = points_.cols();
  points_.conservativeResize(Eigen::NoChange, count + 1);
  values_.conservativeResize(count + 1);
  points_.col(count) = point;
  values_[count] = mean;
  best_ = std::min(best_, mean);
  factorise();
}

double GaussianProcess::expected_improvement(const Eigen::VectorXd& point) const {
  const Eigen::VectorXd shared = covariances(point);
  const double variance =
      std::exp(settings_[points_.rows()]) - factor_.matrixL().solve(shared).squaredNorm();
  const double deviation = std::sqrt(std::max(variance, 1e-18));
  const double z = (best_ - shared.dot(weights_)) / deviation;
  const double below = std::erfc(-z / std::numbers::sqrt2) / 2;
  return deviation * (z * below + std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi));
}

}  // namespace batteryrul::tuning
