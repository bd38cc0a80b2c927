// A graph has no loops or branches, so FadeCurve::so_far and LifeAnswer::of are written here over
// whole arrays. The other formulas are the program's own.
#include "batteryrul/eval/learned_band.h"
#include "life.h"

namespace batteryrul::deploy {
namespace {

namespace formulas = samples::formulas;
namespace fade = samples::fade_curve;

/// As samples::FadeCurve.
struct Curve {
  Formula ages;
  Formula levels;

  Formula at(const Formula& age) const {
    const Formula after = clamp((ages <= age).sum(), 1, ages.size() - 1);
    const Formula from = ages[after - 1];
    const Formula level = levels[after - 1];
    return level + clamp((age - from) / (ages[after] - from), 0, 1) * (levels[after] - level);
  }

  formulas::Outline<Formula> outline() const {
    return {.age = ages[-1],
            .now = levels[-1],
            .lowest = levels.least(1),
            .highest = levels.largest(),
            .age_at_highest = ages[levels.place_of_largest()],
            .points = ages.size(),
            .at = [*this](const Formula& age) { return at(age); }};
  }
};

/// `record` has a point for each row. Arrays have a row for each part that there may be.
Curve points_of_parts(const Curve& record, const Formula& parts, const Formula& first_row) {
  Graph& graph = parts.graph();
  const Formula rows = record.ages.size();
  const auto rows_up_to = [&](const Formula& part) {
    const Formula within = (record.ages <= record.ages[-1] * part / parts).sum();
    return max(where(part < parts, within, rows), first_row);
  };
  const Formula part = Formula::counting(graph, fade::kPartsSoFar).shaped({-1, 1});
  const Formula first = rows_up_to(part);
  const Formula size = rows_up_to(part + 1) - first;

  constexpr int64_t kMost = fade::kMostRowsOfAPoint;
  const Formula count = clamp(size, 1, kMost);
  const Formula place = Formula::counting(graph, kMost);
  const auto row_of = [&](const Formula& i) {
    return clamp(first + floor(i * (size - 1) / max(count - 1, 1)), 0, rows - 1);
  };
  const Formula sorted =
      where(place < count, record.levels[row_of(place)], INFINITY).least(kMost).shaped({-1});
  const Formula below = floor((count - 1) / 2);
  const Formula above = floor(count / 2);
  const Formula median_age = (record.ages[row_of(below)] + record.ages[row_of(above)]) / 2;
  const Formula median = (sorted[part * kMost + below] + sorted[part * kMost + above]) / 2;

  // A part with too few rows for a median gives each of them.
  const Formula is_short = size < fade::kFewestRowsOfAMedian;
  const Formula slot = Formula::counting(graph, fade::kFewestRowsOfAMedian - 1);
  const Formula is_used = slot < where(is_short, size, 1);
  return {
      Formula::joined({0, where(is_short, record.ages[row_of(slot)], median_age).kept(is_used)}),
      Formula::joined({1, where(is_short, record.levels[row_of(slot)], median).kept(is_used)})};
}

Curve curve_so_far(const Curve& record, const Formula& first_row) {
  const Formula age = record.ages[-1];
  const Formula parts =
      clamp(floor(age / fade::kShortestPart), fade::kFewestParts, fade::kPartsSoFar);
  const Curve curve = points_of_parts(record, parts, first_row);
  const Formula last_age = curve.ages[-1];
  const Formula back = last_age * (1 - 2 / parts);
  const Formula slope = (curve.levels[-1] - curve.at(back)) / (last_age - back);
  const Formula now = curve.levels[-1] + slope * (age - last_age);
  const Formula stops_short = last_age < age;
  return {Formula::joined({curve.ages, age.kept(stops_short)}),
          Formula::joined({curve.levels, now.kept(stops_short)})};
}

/// Those of spent cells are empty.
Formula tokens_of(const Curve& curve, const Formula& threshold) {
  using formulas::TokenKind;
  constexpr int64_t kWidth = samples::kLifeTokenWidth;
  const formulas::Outline<Formula> outline = curve.outline();
  std::vector<Formula> all;
  const auto add = [&](TokenKind kind, std::vector<Formula> values) {
    values.resize(kWidth, 0);
    values[place_of_mark(kind)] = 1;
    all.insert(all.end(), values.begin(), values.end());
  };
  add(TokenKind::kFleet, {});
  add(TokenKind::kShape, shape_values(outline));
  add(TokenKind::kState, state_values(outline, threshold, 0));
  Graph& graph = threshold.graph();
  const std::vector<float> empty(samples::kLifeTokens * kWidth - all.size());
  all.insert(all.begin(), Formula(graph, graph.constant(empty)));
  return clamp(Formula::joined(all), -formulas::kLargestInput, formulas::kLargestInput)
      .shaped({1, samples::kLifeTokens, kWidth});
}

/// The RUL, and the two ends of its band.
Formula answer_of(const Formula& quantiles, const Formula& age) {
  const Formula ruls =
      (age * formulas::in_ages(quantiles)).shaped({-1}).least(samples::kLifeQuantiles);
  const Formula gap = Formula::counting(age.graph(), samples::kLifeQuantiles - 1);
  const Formula half_weights = 0.5 / (age + ruls);
  const Formula steps = half_weights[gap] + half_weights[gap + 1];
  const Formula left = half_weights[gap + 1].sum() - (steps.running_sum() - steps);
  const Formula median = ruls[0] + (clamp(left / steps, 0, 1) * (ruls[gap + 1] - ruls[gap])).sum();
  return Formula::joined({median, ruls[0], (ruls[-2] + ruls[-1]) / 2});
}

}  // namespace

LifeOutputs by_first_design(const LifeInputs& inputs, const experiment::Run& run, double lengths) {
  const auto& [cycles, capacities, threshold] = inputs;
  const Formula start = fade::kRiseAfterAPartialCycle * capacities[0] < capacities[1];
  const Formula first = where(0 < capacities[start], capacities[start], 1);
  const Curve curve = curve_so_far({cycles - cycles[0], capacities / first}, start + 1);
  const Formula age = curve.ages[-1];
  std::vector<Formula> answers;
  for (const Formula& quantiles : outputs_of_members(run, tokens_of(curve, threshold / first)))
    answers.push_back(answer_of(quantiles, age));
  const Formula mean = Formula::of("Mean", answers);
  const eval::LearnedBand<Formula> band(mean[0], mean[1], mean[2], age);
  const auto [lower, upper] = band.interval(lengths);
  return {band.rul, lower, upper};
}

}  // namespace batteryrul::deploy
