#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "batteryrul/core/options.h"
#include "batteryrul/samples/sample_set.h"

/// Models that are fitted in one go, without gradient descent. None uses LibTorch.
namespace batteryrul::regressors {

/// Windows laid flat, a row for each, with their targets where known.
struct Examples {
  int64_t count = 0;
  std::vector<float> inputs;
  std::vector<float> targets;

  /// `count` windows from `first` on, `stride` apart.
  static Examples gather(const samples::SampleSet& set, int64_t first, int64_t count,
                         double stride = 1);
  /// At most `capacity` windows, spread evenly over the set.
  static Examples thinned(const samples::SampleSet& set, int64_t capacity);
};

class Regressor {
 public:
  virtual ~Regressor() = default;

  /// The most windows worth fitting on. A larger set is thinned evenly.
  virtual int64_t capacity() const = 0;
  /// `validation` may be empty.
  virtual void fit(const Examples& training, const Examples& validation, uint64_t seed) = 0;
  /// [count, horizon]
  virtual std::vector<float> predict(const Examples& examples) const = 0;

  virtual std::string save() const = 0;
  virtual void load(const std::string& bytes) = 0;
};

/// Throws an InputError that says why, if the model cannot do the task.
using Builder = std::function<std::unique_ptr<Regressor>(const samples::Problem&)>;

/// Ridge regression's map, as [horizon, inputs + 1]: each step's weights, then its intercept.
std::vector<float> ridge_map(const samples::Problem& problem, const samples::SampleSet& training,
                             double alpha);

// Each reads its model's options.
Builder ridge(Options& options);
Builder pls(Options& options);
Builder xgboost(Options& options);
Builder random_forest(Options& options);
Builder svr(Options& options);
Builder rvm(Options& options);
Builder particle_filter(Options& options);

}  // namespace batteryrul::regressors
