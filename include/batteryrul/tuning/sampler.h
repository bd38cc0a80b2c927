#pragma once

#include <optional>
#include <span>

#include "batteryrul/tuning/space.h"

namespace batteryrul::tuning {

enum class Method { kBayes, kGrid, kRandom };

/// What is known of a point that was proposed.
struct Observation {
  enum class State { kRunning, kFinished, kPruned, kFailed };

  Point point;
  State state = State::kRunning;
  /// Of a finished one. Lower is better.
  double score = 0;
};

/// The next point to try, or nothing once a finite space is used up. It depends on the arguments
/// alone, so a search that is resumed goes on as it would have.
std::optional<Point> propose(Method method, const Space& space, std::span<const Observation> seen,
                             uint64_t seed);

/// Whether a proposal now would be a random one only because running trials have not yet ended.
bool should_wait(Method method, std::span<const Observation> seen);

}  // namespace batteryrul::tuning
