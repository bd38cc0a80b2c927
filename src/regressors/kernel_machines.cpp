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

struct SearchTooLong : std::exception {};

/// Looks kernels up by the windows' places, and counts the looks. dlib's search for relevance
/// vectors has no limit of its own, and this is the only way to stop it.
struct CountingKernel {
  using scalar_type = double;
  using sample_type = int64_t;
  using mem_manager_type = Sample::mem_manager_type;

  const dlib::matrix<double>* values = nullptr;
  int64_t* looks_left = nullptr;

  double operator()(int64_t a, int64_t b) const {
    if (--*looks_left < 0) throw SearchTooLong();
    return (*values)(a, b);
  }
};

/// Where the search does not settle, it is tried again on every second window.
Expansion fit_relevance_vectors(const Kernel& kernel, const std::vector<Sample>& inputs,
                                const std::vector<double>& targets) {
  constexpr int64_t kMostSweeps = 60;
  const dlib::matrix<double> values = dlib::kernel_matrix(kernel, inputs);
  for (size_t stride = 1; stride < inputs.size(); stride *= 2) {
    std::vector<int64_t> places;
    std::vector<double> wanted;
    for (size_t i = 0; i < inputs.size(); i += stride) {
      places.push_back(i);
      wanted.push_back(targets[i]);
    }
    if (standard_deviation(wanted) == 0) break;
    int64_t looks_left = kMostSweeps * std::ssize(places) * std::ssize(places);
    dlib::rvm_regression_trainer<CountingKernel> trainer;
    trainer.set_kernel({&values, &looks_left});
    trainer.set_epsilon(0.01);
    try {
      const auto found = trainer.train(places, wanted);
      if (!dlib::is_finite(found.alpha)) continue;
      std::vector<Sample> vectors;
      for (const int64_t place : found.basis_vectors) vectors.push_back(inputs[place]);
      return {found.alpha, found.b, kernel, dlib::mat(vectors)};
    } catch (const SearchTooLong&) {
      continue;
    }
  }
  return {{}, -mean(targets), kernel, {}};
}

Builder kernel_machine(Options& options, double default_gamma, int64_t default_capacity,
                       const KernelMachine::Train& train) {
  const double gamma = options.number("gamma", default_gamma, {1e-9, 1e6});
  const int64_t capacity = options.integer("max_windows", default_capacity, {2, 50'000});
  return [=](const samples::Problem& problem) {
    return std::make_unique<KernelMachine>(problem, gamma, capacity, train);
  };
}

}  // namespace

Builder svr(Options& options) {
  const double c = options.number("c", 10, {1e-9, 1e9});
  const double epsilon = options.number("epsilon", 0.05, {1e-9, 1e3});
  return kernel_machine(options, 0.1, 4000,
                        [=](const Kernel& kernel, const auto& inputs, const auto& targets) {
                          dlib::svr_trainer<Kernel> trainer;
                          trainer.set_kernel(kernel);
                          trainer.set_c(c);
                          trainer.set_epsilon_insensitivity(epsilon);
                          return trainer.train(inputs, targets);
                        });
}

Builder rvm(Options& options) {
  return kernel_machine(options, 1, 400, fit_relevance_vectors);
}

}  // namespace batteryrul::regressors
