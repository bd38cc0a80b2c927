#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "batteryrul/core/random.h"
#include "batteryrul/samples/life_tokens.h"

/// Training questions for a model of life. Each draws a set of cells, a threshold, one cell, its
/// age, and the spent cells that are shown beside it.
namespace batteryrul::samples {

struct FadeRecord {
  std::vector<double> cycles;
  std::vector<double> health;
  /// The health at which the cell's own life ends; 0 if it has none.
  double threshold = 0;
};

/// Cells of one kind, tested in one lab.
using FadeSet = std::vector<FadeRecord>;

struct EpisodeSettings {
  int64_t count = 0;
  /// If not 0, there are at most so many for each cell: a few cells are soon learned by heart.
  int64_t per_cell = 0;
  /// The share that is drawn from made-up sets.
  double simulated = 0;
  /// How far real sets are stretched and reshaped. 0 leaves them as they are.
  double distortion = 0;
  /// The share that is asked as the run will be: at the cell's own threshold, beside all others.
  double own_share = 0;
};

int64_t episode_count(std::span<const FadeSet> sets, const EpisodeSettings& settings);

/// Calls visit(question, its true RUL) so many times, unless hardly any cell fades far enough.
void draw_episodes(std::span<const FadeSet> sets, const EpisodeSettings& settings, Random& random,
                   const std::function<void(const LifeQuestion&, double)>& visit);

}  // namespace batteryrul::samples
