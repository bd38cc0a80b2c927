#include <dlib/random_forest.h>

#include "per_step.h"

namespace batteryrul::regressors {
namespace {

struct ForestOptions {
  int64_t trees;
  int64_t leaf_size;
  double feature_share;
};

/// Each tree is kept as its counts of splits and leaves, then four numbers for each split (input,
/// threshold, left, right), then the leaves. A child past the splits is a leaf.
class RandomForest : public PerStep {
 public:
  RandomForest(const samples::Problem& problem, const ForestOptions& options)
      : PerStep(problem), options_(options) {}

  int64_t capacity() const override { return 20'000; }

 private:
  std::vector<double> fit_step(const std::vector<Sample>& inputs,
                               const std::vector<double>& targets, uint64_t seed) const override {
    dlib::random_forest_regression_trainer<> trainer;
    trainer.set_seed(std::to_string(seed));
    trainer.set_num_trees(options_.trees);
    trainer.set_min_samples_per_leaf(options_.leaf_size);
    trainer.set_feature_subsampling_fraction(options_.feature_share);
    const auto forest = trainer.train(inputs, targets);
    std::vector<double> fitted;
    for (size_t tree = 0; tree < forest.get_num_trees(); ++tree) {
      const auto& splits = forest.get_internal_tree_nodes()[tree];
      const auto& leaves = forest.get_tree_leaves()[tree];
      fitted.push_back(splits.size());
      fitted.push_back(leaves.size());
      for (const auto& split : splits) {
        fitted.insert(fitted.end(), {1.0 * split.split_feature, split.split_threshold,
                                     1.0 * split.left, 1.0 * split.right});
      }
      fitted.insert(fitted.end(), leaves.begin(), leaves.end());
    }
    return fitted;
  }

  double predict_step(std::span<const double> fitted,
                      std::span<const float> window) const override {
    double sum = 0;
    while (!fitted.empty()) {
      const auto splits = static_cast<size_t>(fitted[0]);
      const auto leaves = fitted.subspan(2 + 4 * splits);
      size_t node = 0;
      while (node < splits) {
        const auto split = fitted.subspan(2 + 4 * node, 4);
        node = static_cast<size_t>(split[window[static_cast<size_t>(split[0])] < split[1] ? 2 : 3]);
      }
      sum += leaves[node - splits];
      fitted = leaves.subspan(static_cast<size_t>(fitted[1]));
    }
    return sum / options_.trees;
  }

  ForestOptions options_;
};

}  // namespace

Builder random_forest(Options& options) {
  const ForestOptions forest{.trees = options.integer("trees", 100, {1, 10'000}),
                             .leaf_size = options.integer("leaf_size", 5, {1, 1e6}),
                             .feature_share = options.number("feature_share", 0.33, {0.001, 1})};
  return [=](const samples::Problem& problem) {
    return std::make_unique<RandomForest>(problem, forest);
  };
}

}  // namespace batteryrul::regressors
