#include "per_step.h"

#include "batteryrul/core/random.h"

namespace batteryrul::regressors {

void PerStep::fit(const Examples& training, const Examples& /*validation*/, uint64_t seed) {
  std::vector<Sample> inputs(training.count, Sample(problem_.inputs()));
  for (int64_t i = 0; i < training.count; ++i) {
    std::copy_n(training.inputs.begin() + i * problem_.inputs(), problem_.inputs(),
                inputs[i].begin());
  }
  steps_.clear();
  std::vector<double> targets(training.count);
  for (int64_t step = 0; step < problem_.horizon; ++step) {
    for (int64_t i = 0; i < training.count; ++i)
      targets[i] = training.targets[i * problem_.horizon + step];
    steps_.push_back(fit_step(inputs, targets, derive_seed(seed, step)));
  }
}

std::vector<float> PerStep::predict(const Examples& examples) const {
  std::vector<float> predictions;
  for (int64_t i = 0; i < examples.count; ++i) {
    const auto window =
        std::span(examples.inputs).subspan(i * problem_.inputs(), problem_.inputs());
    for (const std::vector<double>& fitted : steps_)
      predictions.push_back(predict_step(fitted, window));
  }
  return predictions;
}

std::string PerStep::save() const {
  std::vector<double> numbers;
  for (const std::vector<double>& fitted : steps_) {
    numbers.push_back(fitted.size());
    numbers.insert(numbers.end(), fitted.begin(), fitted.end());
  }
  return bytes_of(numbers);
}

void PerStep::load(const std::string& bytes) {
  const std::vector<double> numbers = numbers_of(bytes, 1);
  steps_.clear();
  for (auto at = numbers.begin(); at != numbers.end() && *at >= 0 && *at < numbers.end() - at;) {
    const auto end = at + 1 + static_cast<int64_t>(*at);
    steps_.emplace_back(at + 1, end);
    at = end;
  }
  if (std::ssize(steps_) != problem_.horizon)
    throw InputError("the stored model does not have the config's sizes");
}

}  // namespace batteryrul::regressors
