#pragma once

#include "batteryrul/train/estimator.h"

namespace batteryrul::train {

/// What a few training steps on made-up windows came to.
struct Probe {
  double seconds_per_step;
  /// For those windows, after the steps.
  std::vector<float> predictions;
};

/// The same arguments give the same windows and the same first weights on any device.
Probe probe(const models::Recipe& network, const samples::Problem& problem, Settings settings,
            const Runtime& runtime, int64_t steps);

/// Whichever of the two takes a step sooner, which it says in the log. `a` trains so many members
/// at once, on a thread each. If `b` fails, as a busy or full GPU does, the answer is `a`.
Runtime faster_of(const Runtime& a, const Runtime& b, const models::Recipe& network,
                  const samples::Problem& problem, const Settings& settings, int at_once = 1);

}  // namespace batteryrul::train
