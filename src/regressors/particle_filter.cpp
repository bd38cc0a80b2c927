#include <cmath>
#include <numeric>

#include "batteryrul/core/random.h"
#include "batteryrul/regressors/regressor.h"
#include "numbers.h"

namespace batteryrul::regressors {
namespace {

struct FilterOptions {
  int64_t particles;
  /// How fast the rate of change wanders, as a share of its spread in the training data.
  double drift;
};

/// A bootstrap filter (Gordon, Salmond and Smith 1993) over a window of the target. Each particle
/// is a level and a rate of change. The training windows give the prior of the rate, and the noise.
class ParticleFilter : public Regressor {
 public:
  ParticleFilter(const samples::Problem& problem, const FilterOptions& options)
      : problem_(problem), options_(options) {
    if (!problem.target) {
      throw InputError(
          "model.kind particle_filter tracks the target itself, so task.target must be among "
          "task.features, and be task.anchor if there is one, with no task.stride or "
          "task.log_target");
    }
    if (problem.window < 3)
      throw InputError("model.kind particle_filter needs a task.window of at least 3");
  }

  int64_t capacity() const override { return 20'000; }

  void fit(const Examples& training, const Examples& /*validation*/, uint64_t seed) override {
    std::vector<double> steps(problem_.window);
    std::iota(steps.begin(), steps.end(), 0);
    std::vector<double> rates;
    std::vector<double> residuals;
    for (int64_t i = 0; i < training.count; ++i) {
      const std::vector<double> values = series_of(training, i);
      const Line line = fit_line(steps, values);
      rates.push_back(line.slope);
      for (const double step : steps)
        residuals.push_back(values[static_cast<size_t>(step)] - line.at(step));
    }
    constexpr double kLeastSpread = 1e-6;
    prior_ = {mean(rates), std::max(standard_deviation(rates), kLeastSpread),
              std::max(standard_deviation(residuals), kLeastSpread),
              static_cast<double>(seed % (uint64_t{1} << 52))};
    draw_noise();
  }

  std::vector<float> predict(const Examples& examples) const override {
    std::vector<float> predictions;
    for (int64_t i = 0; i < examples.count; ++i) {
      const std::vector<double> values = series_of(examples, i);
      const Line trend = track(values);
      for (int64_t step = 0; step < problem_.horizon; ++step) {
        const double anchor = problem_.target->anchored ? values.back() : 0;
        predictions.push_back(
            problem_.target->to_target.at(trend.at(problem_.lead + step) - anchor));
      }
    }
    return predictions;
  }

  std::string save() const override {
    return bytes_of(std::vector{prior_.rate, prior_.rate_spread, prior_.noise, prior_.seed});
  }

  void load(const std::string& bytes) override {
    const std::vector<double> numbers = numbers_of(bytes, 4);
    prior_ = {numbers[0], numbers[1], numbers[2], numbers[3]};
    draw_noise();
  }

 private:
  struct Prior {
    double rate;
    double rate_spread;
    double noise;
    double seed;
  };

  std::vector<double> series_of(const Examples& examples, int64_t index) const {
    std::vector<double> values(problem_.window);
    for (int64_t step = 0; step < problem_.window; ++step) {
      values[step] = examples.inputs[index * problem_.inputs() + step * problem_.features +
                                     problem_.target->feature];
    }
    return values;
  }

  // Every window uses the same draws, so that its result does not depend on the others. They come
  // in opposite pairs, since any bias in them would add up over a rollout.
  void draw_noise() {
    Random random(static_cast<uint64_t>(prior_.seed));
    draws_.resize(problem_.window * options_.particles);
    for (size_t i = 0; i < draws_.size(); ++i) {
      draws_[i] = i % 2 == 0 ? Line{random.normal(), random.normal()}
                             : Line{-draws_[i - 1].intercept, -draws_[i - 1].slope};
    }
  }

  /// The particles' mean level and rate at the last value.
  Line track(const std::vector<double>& values) const {
    constexpr double kLevelWander = 0.2;
    const int64_t count = options_.particles;
    std::vector<Line> particles(count, Line{values.front(), prior_.rate});
    std::vector<Line> moved(count);
    std::vector<double> weights(count);
    const Line* draw = draws_.data();
    for (size_t step = 0; step < values.size(); ++step) {
      const bool first = step == 0;
      for (int64_t i = 0; i < count; ++i, ++draw) {
        moved[i] = {
            particles[i].at(first ? 0 : 1) +
                draw->intercept * prior_.noise * (first ? 1 : kLevelWander),
            particles[i].slope + draw->slope * prior_.rate_spread * (first ? 1 : options_.drift)};
        // Student's t, whose long tails keep one bad cycle from wiping out the particles.
        const double miss = (values[step] - moved[i].intercept) / prior_.noise;
        weights[i] = (i > 0 ? weights[i - 1] : 0) + std::pow(1 + miss * miss / 3, -2);
      }
      // Systematic resampling, along the cumulative weights.
      for (int64_t i = 0, chosen = 0; i < count; ++i) {
        while (chosen + 1 < count && weights[chosen] < (i + 0.5) / count * weights.back()) ++chosen;
        particles[i] = moved[chosen];
      }
    }
    Line average;
    for (const Line& particle : particles)
      average = {average.intercept + particle.intercept / count,
                 average.slope + particle.slope / count};
    return average;
  }

  samples::Problem problem_;
  FilterOptions options_;
  Prior prior_{};
  std::vector<Line> draws_;
};

}  // namespace

Builder particle_filter(Options& options) {
  const FilterOptions filter{.particles = options.integer("particles", 500, {10, 10'000}),
                             .drift = options.number("drift", 0.02, {0, 10})};
  return [=](const samples::Problem& problem) {
    return std::make_unique<ParticleFilter>(problem, filter);
  };
}

}  // namespace batteryrul::regressors
