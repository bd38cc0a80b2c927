#include <dlib/svm/rvm.h>
#include <dlib/svm/svr_trainer.h>

#include "batteryrul/core/statistics.h"
#include "per_step.h"

namespace batteryrul::regressors {
namespace {

using Kernel = dlib::radial_basis_kernel<Sample>;
using Expansion = dlib::decision_function<Kernel>;

/// A weighted sum of Gaussian kernels around some of the training windows. It is kept as gamma and
/// the offset, then each window with its weight before it.
class KernelMachine : public PerStep {
 public:
  using Train = std::function<Expansion(const Kernel&, const std::vector<Sample>&,
                                        const std::vector<double>&)>;

  KernelMachine(const samples::Problem& problem, double gamma, int64_t capacity, Train train)
      : PerStep(problem),
        gamma_(gamma / problem.inputs()),
        capacity_(capacity),
        train_(std::move(train)) {}

  int64_t capacity() const override { return capacity_; }

 private:
  std::vector<double> fit_step(const std::vector<Sample>& inputs,
                               const std::vector<double>& targets,
                               uint64_t /*seed*/) const override {
    // Neither method is defined for a target that does not vary.
    if (standard_deviation(targets) == 0) return {gamma_, targets.front()};
    const Expansion expansion = train_(Kernel(gamma_), inputs, targets);
    std::vector<double> fitted = {gamma_, -expansion.b};
    for (int64_t i = 0; i < expansion.alpha.size(); ++i) {
      fitted.push_back(expansion.alpha(i));
      fitted.insert(fitted.end(), expansion.basis_vectors(i).begin(),
                    expansion.basis_vectors(i).end());
    }
    return fitted;
  }

  double predict_step(std::span<const double> fitted,
                      std::span<const float> window) const override {
    double sum = fitted[1];
    for (size_t at = 2; at + window.size() < fitted.size(); at += window.size() + 1) {
      double distance = 0;
      for (size_t i = 0; i < window.size(); ++i)
        distance += std::pow(window[i] - fitted[at + 1 + i], 2);
      sum += fitted[at] * std::exp(-fitted[0] * distance);
    }
    return sum;
  }

  double gamma_;
  int64_t capacity_;
  Train train_;
};

Builder kernel_machine(Options& options, int64_t default_capacity,
                       const KernelMachine::Train& train) {
  const double gamma = options.number("gamma", 0.1, {1e-9, 1e6});
  const int64_t capacity = options.integer("max_windows", default_capacity, {2, 50'000});
  return [=](const samples::Problem& problem) {
    return std::make_unique<KernelMachine>(problem, gamma, capacity, train);
  };
}

}  // namespace

Builder svr(Options& options) {
  const double c = options.number("c", 10, {1e-9, 1e9});
  const double epsilon = options.number("epsilon", 0.05, {1e-9, 1e3});
  return kernel_machine(options, 4000,
                        [=](const Kernel& kernel, const auto& inputs, const auto& targets) {
                          dlib::svr_trainer<Kernel> trainer;
                          trainer.set_kernel(kernel);
                          trainer.set_c(c);
                          trainer.set_epsilon_insensitivity(epsilon);
                          return trainer.train(inputs, targets);
                        });
}

Builder rvm(Options& options) {
  return kernel_machine(options, 500,
                        [](const Kernel& kernel, const auto& inputs, const auto& targets) {
                          dlib::rvm_regression_trainer<Kernel> trainer;
                          trainer.set_kernel(kernel);
                          return trainer.train(inputs, targets);
                        });
}

}  // namespace batteryrul::regressors
