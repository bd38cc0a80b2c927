#pragma once

#include <functional>

#include "batteryrul/samples/episodes.h"
#include "specimen.h"

namespace batteryrul::life {

/// A cell at one moment of a test, the cells that are shown beside it, and what became of it.
struct Lesson {
  const Subject& own;
  std::span<const Subject* const> peers;
  const Specimen& cell;
  const Curve& whole;
  /// The level at which the test ends a life.
  double threshold;
};

/// Draws tests from the batches, stops each at a few moments, and asks about some of its cells. It
/// makes fewer than settings.count only if hardly any record is long enough.
void draw_lessons(std::span<const Batch> batches, const samples::EpisodeSettings& settings,
                  Random& random, const std::function<void(const Lesson&)>& visit);

}  // namespace batteryrul::life
