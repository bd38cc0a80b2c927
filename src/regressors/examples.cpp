#include <algorithm>

#include "batteryrul/regressors/regressor.h"

namespace batteryrul::regressors {

Examples Examples::gather(const samples::SampleSet& set, int64_t first, int64_t count,
                          double stride) {
  const int64_t inputs = set.window * set.features;
  const int64_t horizon = std::ssize(set.targets) / std::max<int64_t>(set.size(), 1);
  Examples examples{count, std::vector<float>(count * inputs), std::vector<float>(count * horizon)};
  for (int64_t i = 0; i < count; ++i) {
    const auto index = first + static_cast<int64_t>(i * stride);
    set.copy_window(index, examples.inputs.data() + i * inputs);
    std::copy_n(set.targets.begin() + index * horizon, horizon,
                examples.targets.begin() + i * horizon);
  }
  return examples;
}

Examples Examples::thinned(const samples::SampleSet& set, int64_t capacity) {
  constexpr int64_t kMostValues = 25'000'000;
  if (set.size() == 0) return {};
  const int64_t count =
      std::min({set.size(), capacity, 1 + kMostValues / (set.window * set.features)});
  return gather(set, 0, count, static_cast<double>(set.size()) / count);
}

}  // namespace batteryrul::regressors
