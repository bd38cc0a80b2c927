#include "batteryrul/samples/sample_set.h"

#include <algorithm>

namespace batteryrul::samples {

void SampleSet::copy_window(int64_t index, float* out) const {
  const float* first = rows.data() + starts[index] * features;
  const float* last = first + (window - 1) * features;
  std::copy_n(first, window * features, out);
  for (int64_t row = 0; changes && row < window; ++row) {
    for (int64_t i = 0; i < features; ++i) out[row * features + i] -= last[i];
  }
}

void SampleSet::append(const SampleSet& other) {
  for (const int64_t start : other.starts) starts.push_back(start + std::ssize(rows) / features);
  rows.insert(rows.end(), other.rows.begin(), other.rows.end());
  targets.insert(targets.end(), other.targets.begin(), other.targets.end());
}

SampleSet SampleSet::thinned(size_t most) const {
  SampleSet some{window, features, changes};
  for (const size_t index : spread_evenly(starts.size(), most)) {
    const int64_t horizon = std::ssize(targets) / size();
    some.starts.push_back(some.size() * window);
    std::copy_n(rows.begin() + starts[index] * features, window * features,
                std::back_inserter(some.rows));
    std::copy_n(targets.begin() + index * horizon, horizon, std::back_inserter(some.targets));
  }
  return some;
}

}  // namespace batteryrul::samples
