#pragma once

#include <span>
#include <string>
#include <vector>

#include "batteryrul/samples/life_samples.h"
#include "batteryrul/samples/scaler.h"
#include "batteryrul/samples/wavelet.h"
#include "batteryrul/samples/windows.h"

namespace batteryrul::samples {

/// The settings that lie between cells and a model.
struct Pipeline {
  Task task;
  Scaling scaling;
  Denoising denoising;
};

struct Range {
  double lowest = 0;
  double highest = 0;
};

/// What a pipeline learns from the training windows.
struct Fitted {
  std::vector<std::string> features;
  std::vector<Scaler> scalers;
  /// Of each feature, in its own units.
  std::vector<Range> ranges;
  Scaler target;
  /// With task.log_target, the model predicts log(target + this).
  double log_offset = 0;
  /// No such prediction is higher: far from the training data, an exponential knows no bounds.
  double log_ceiling = 0;
  /// Of the training cells. Zeros stand for unknown.
  Range sizes_ah;
  Range spacings;
  Range history_thresholds;
  /// Whether their given labels run on past the threshold, which then does not end a life.
  bool outlives_threshold = false;
  /// For a model of life, which has no features: the highest that it saw of each of traits_of().
  std::vector<double> trait_limits;

  /// Takes in the ranges of more training data.
  void widen(const Fitted& other);
};

/// Keeps a wild input from overflowing a float inside the model.
inline constexpr double kLargestScaledInput = 1e9;

/// How many values a window decodes to under task.life: the fields of a LifeAnswer, in order.
inline constexpr int64_t kLifeAnswerSize = 3;

/// The rows that the window ending at row `last` is cut from: denoised with their own past alone.
Series seen_from(const Series& series, int64_t last, const Pipeline& pipeline);

/// What a model learns for a target's value, before scaling.
double learned_value(const Task& task, double log_offset, double value, double anchor);

/// Turns windows into a model's inputs, and its outputs into the target's units.
class Encoding {
 public:
  struct Inputs {
    SampleSet set;
    /// For each window, what the model's output is added to.
    std::vector<double> anchors;
    /// For a model of life: how many other cells each window shows, the cell's age, and how far
    /// it is above its threshold.
    std::vector<int64_t> precedents;
    std::vector<double> ages;
    std::vector<double> rooms;
    /// That of the series.
    Scaler own_scale;

    void add(const LifeQuestion& question);
  };

  Encoding(Pipeline pipeline, Fitted fitted)
      : pipeline_(std::move(pipeline)), fitted_(std::move(fitted)) {}

  /// Selects features and fits scalers, on the rows that the training windows hold and no others.
  static Encoding fit(const Pipeline& pipeline, std::span<const Series> series,
                      std::span<const Window> training);

  const Pipeline& pipeline() const { return pipeline_; }
  const Fitted& fitted() const { return fitted_; }
  Problem problem() const;

  /// Inputs and targets, to train or validate on. Only task.life has a use for spent cells.
  SampleSet labelled_set(std::span<const Series> series, std::span<const Window> windows,
                         const SpentCells& spent = {}) const;

  /// Inputs for windows of one cell. Each depends on no row after its own last.
  Inputs inputs(const Series& series, std::span<const Window> windows,
                const SpentCells& spent = {}) const;

  /// [windows, horizon], in the target's units. With task.life, [windows, kLifeAnswerSize].
  std::vector<double> decode(const std::vector<float>& outputs, const Inputs& inputs) const;

  /// The same encoding for series that are denoised already.
  Encoding without_denoising() const;

  /// The first `rows` rows of a series, denoised as a whole, from which a rollout starts.
  Series denoised_history(const Series& series, int64_t rows) const;

 private:
  Pipeline pipeline_;
  Fitted fitted_;
};

}  // namespace batteryrul::samples
