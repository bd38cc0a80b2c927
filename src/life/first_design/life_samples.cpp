#include "batteryrul/samples/life_samples.h"

#include <cmath>
#include <map>

#include "comparison.h"

namespace batteryrul::samples {

SpentCell SpentCell::of(const Series& series) {
  return {series.name, series.cycles.front(),
          FadeCurve::whole(series.cycles, series.feature("soh")), series.age_unit};
}

LifeQuestion question_at(const Series& series, int64_t row, const SpentCells& spent) {
  LifeQuestion question{FadeCurve::so_far(std::span(series.cycles).first(row + 1),
                                          std::span(series.feature("soh")).first(row + 1))};
  question.threshold = series.history_threshold / question.own.first;
  for (const SpentCell* cell : spent) question.offer(cell->curve);
  return question;
}

void append_question(SampleSet& set, const LifeQuestion& question, std::optional<double> rul) {
  set.window = kLifeTokens;
  set.features = kLifeTokenWidth;
  set.starts.push_back(set.size() * kLifeTokens);
  question.append_tokens(set.rows);
  if (rul)
    set.targets.insert(set.targets.end(), kLifeQuantiles, learned_rul(*rul, question.own.age()));
}

std::vector<FadeSet> fade_sets(const std::vector<const Series*>& cells) {
  std::map<std::string, FadeSet> by_name;
  for (const Series* cell : cells)
    by_name[cell->set].push_back({cell->cycles, cell->feature("soh"), cell->history_threshold});
  std::vector<FadeSet> sets;
  sets.reserve(by_name.size());
  for (auto& [name, set] : by_name) sets.push_back(std::move(set));
  return sets;
}

SampleSet episode_set(std::span<const FadeSet> sets, const EpisodeSettings& settings,
                      uint64_t seed) {
  SampleSet set;
  set.rows.reserve(episode_count(sets, settings) * kLifeTokens * kLifeTokenWidth);
  Random random(seed);
  draw_episodes(sets, settings, random, [&](const LifeQuestion& question, double rul) {
    append_question(set, question, rul);
  });
  return set;
}

const std::vector<std::string>& trait_names() {
  static const std::vector<std::string> names = {
      "its age", "its gain of capacity", "its loss per cycle", "its lack of fade", "its scatter"};
  return names;
}

std::vector<double> traits_of(const FadeCurve& curve) {
  // The first cycles may lose much, and say little.
  constexpr double kSettlingCycles = 20;
  double recovered = 0;
  for (size_t i = 1; i < curve.levels.size(); ++i)
    recovered += std::max(curve.levels[i] - curve.levels[i - 1], 0.0);
  const double gain = std::ranges::max(curve.levels) - 1;
  return {curve.age(), gain, (1 - curve.levels.back()) / (curve.age() + kSettlingCycles),
          curve.age() / outline_of(curve).depth(), recovered - gain};
}

}  // namespace batteryrul::samples
