#pragma once

#include <dlib/matrix.h>

#include "batteryrul/regressors/regressor.h"
#include "numbers.h"

namespace batteryrul::regressors {

using Sample = dlib::matrix<double, 0, 1>;

/// dlib's methods have one output, so each step of the horizon gets a fit of its own. A fit is kept
/// as plain numbers.
class PerStep : public Regressor {
 public:
  explicit PerStep(const samples::Problem& problem) : problem_(problem) {}

  void fit(const Examples& training, const Examples& validation, uint64_t seed) final;
  std::vector<float> predict(const Examples& examples) const final;
  std::string save() const final;
  void load(const std::string& bytes) final;

 protected:
  virtual std::vector<double> fit_step(const std::vector<Sample>& inputs,
                                       const std::vector<double>& targets, uint64_t seed) const = 0;
  virtual double predict_step(std::span<const double> fitted,
                              std::span<const float> window) const = 0;

 private:
  samples::Problem problem_;
  std::vector<std::vector<double>> steps_;
};

}  // namespace batteryrul::regressors
