#include "comparison.h"

#include <algorithm>
#include <cmath>

namespace batteryrul::samples {
namespace {

constexpr double kEarliestShareOfLife = 0.02;

}  // namespace

formulas::Outline<double> outline_of(const FadeCurve& curve) {
  const auto peak = std::ranges::max_element(curve.levels);
  return {.age = curve.age(),
          .now = curve.levels.back(),
          .lowest = std::ranges::min(curve.levels),
          .highest = *peak,
          .age_at_highest = curve.ages[peak - curve.levels.begin()],
          .points = static_cast<double>(curve.ages.size()),
          .at = [&curve](double age) { return curve.at(age); }};
}

// The factors say how much each counts in a distance.
Standing standing_of(const FadeCurve& curve, double age, double threshold) {
  const auto level = [&](double share) { return curve.at(age * share); };
  const double now = level(1);
  const double room = room_above(threshold, now);
  const double quarter_ago = level(0.75);
  const double half_ago = level(0.5);
  return {2 * std::log(age),
          fade_size(1 - now),
          std::log(room + 5 * kSmallFade),
          fade_size((level(0.875) - now) * 4),
          fade_size((quarter_ago - now) * 4),
          fade_size((half_ago - quarter_ago) * 4),
          fade_size((level(0.2) - half_ago) * 3),
          line_rul(room, quarter_ago - now, 0.25),
          fade_size((1 - level(0.06)) * 2) / 2};
}

Comparer::Comparer(const LifeQuestion& question)
    : question_(question),
      standing_(standing_of(question.own, question.own.age(), question.threshold)),
      depth_(outline_of(question.own).depth()) {
  for (int i = 0; i < kPoints; ++i)
    levels_[i] = question.own.at(question.own.age() * (i + 1) / kPoints);
}

Analogue Comparer::analogue(const Precedent& precedent, double age) const {
  return {standing_of(*precedent.curve, age, question_.threshold) - standing_,
          learned_rul(precedent.life - age, age)};
}

Misfit Comparer::misfit(const FadeCurve& curve, double age) const {
  double mean = 0;
  double mean_square = 0;
  for (int i = 0; i < kPoints; ++i) {
    const double gap = (curve.at(age * (i + 1) / kPoints) - levels_[i]) / depth_;
    mean += gap / kPoints;
    mean_square += gap * gap / kPoints;
  }
  return {std::log(std::sqrt(mean_square) + 0.01) + 2,
          std::log(std::sqrt(std::max(mean_square - mean * mean, 0.0)) + 0.005) + 2.5};
}

std::vector<Comparison> Comparer::all() const {
  constexpr double kLatestShareOfLife = 0.95;
  const double age = question_.own.age();
  const double now = question_.own.levels.back();
  std::vector<Comparison> comparisons;
  comparisons.reserve(question_.precedents.size());
  for (const Precedent& each : question_.precedents) {
    const double same_age = std::min(age, kLatestShareOfLife * each.life);
    // A cell that has not faded yet can be compared only by its age.
    const double same_fade = now < 1 - kSmallFade
                                 ? std::clamp(each.curve->reaches(now).value_or(each.life),
                                              kEarliestShareOfLife * each.life, each.life)
                                 : same_age;
    Comparison& made = comparisons.emplace_back(Comparison{
        &each, analogue(each, same_age), analogue(each, same_fade), misfit(*each.curve, age)});
    made.distance = made.by_age.distance() + made.by_fade.distance() / 2 + made.misfit.level +
                    made.misfit.shape;
  }
  std::ranges::sort(comparisons, {}, [](const Comparison& each) {
    return std::pair(each.distance, each.precedent->life);
  });
  return comparisons;
}

std::pair<Analogue, Misfit> Comparer::by_shape(const Precedent& precedent) const {
  constexpr double kCoarseStep = 0.8;
  constexpr int kCoarseSteps = 17;
  constexpr int kHalvings = 5;
  double best = precedent.life;
  Misfit least = misfit(*precedent.curve, best);
  const auto attempt = [&](double age) {
    // The level counts for less, as a first capacity that is a little off moves a whole curve.
    const auto cost = [](Misfit each) { return each.shape + each.level / 4; };
    const Misfit found = misfit(*precedent.curve, age);
    if (cost(found) >= cost(least)) return;
    least = found;
    best = age;
  };
  for (int i = 1; i <= kCoarseSteps; ++i) attempt(precedent.life * std::pow(kCoarseStep, i));
  double step = kCoarseStep;
  for (int i = 0; i < kHalvings; ++i) {
    step = std::sqrt(step);
    for (const double age : {best * step, std::min(best / step, precedent.life)}) attempt(age);
  }
  return {analogue(precedent, best), least};
}

}  // namespace batteryrul::samples
