#pragma once

#include "batteryrul/samples/sample_set.h"
#include "batteryrul/samples/series.h"

/// The questions that a model of life is asked about series, and the sets that it trains on.
namespace batteryrul::samples {

/// That a run keeps. More add next to nothing.
inline constexpr size_t kMostSpentCells = 500;

/// A cell as it is shown to the model beside another. The first design takes only spent ones.
struct SpentCell {
  std::string name;
  /// The cycle of its first row, from which the ages of its curve count.
  double first_cycle = 0;
  FadeCurve curve;
  /// What its age is counted in. A run does not store this.
  std::optional<std::string> age_unit;
  /// The second design sets these. With `rows`, the curve has the knots that it works on.
  double rows = 0;
  bool is_running = false;
  uint32_t opening = 0;
  data::Conditions conditions;

  static SpentCell of(const Series& series);
};

using SpentCells = std::vector<const SpentCell*>;

/// By the rows up to `row` alone, at the series' history_threshold.
LifeQuestion question_at(const Series& series, int64_t row, const SpentCells& spent);

/// Adds a window to a set of life tokens. Without a RUL it gets no targets.
void append_question(SampleSet& set, const LifeQuestion& question, std::optional<double> rul = {});

/// The cells, by the set that each belongs to.
std::vector<FadeSet> fade_sets(const std::vector<const Series*>& cells);

SampleSet episode_set(std::span<const FadeSet> sets, const EpisodeSettings& settings,
                      uint64_t seed);

/// A few plain figures of a record, by which one that is unlike the training cells is told.
const std::vector<std::string>& trait_names();
std::vector<double> traits_of(const FadeCurve& curve);

}  // namespace batteryrul::samples
