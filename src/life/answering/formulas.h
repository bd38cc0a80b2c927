#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "batteryrul/samples/life_formulas.h"
#include "curve.h"

/// What the network is told of a cell, and how it answers. A Number is a double, or a value of an
/// ONNX graph, so that the program and what it exports share these. The weights of stored runs
/// depend on every number here.
namespace batteryrul::life {

using samples::formulas::in_ages, samples::formulas::kLargestInput, samples::formulas::kSmallFade,
    samples::formulas::learned, samples::formulas::line_rul;

/// The network is not told the threshold. It says how long the cell takes to fall by each of these
/// drops, which grow by a ratio, so that one pass answers for every threshold.
inline constexpr int kDrops = 12;
inline constexpr double kLeastDrop = 0.004;
inline constexpr double kDropRatio = 1.5;
/// For each drop: the quantiles 0.05, 0.5 and 0.95.
inline constexpr int kQuantiles = 3;
/// It answers twice: from the cell alone, and then with the others.
inline constexpr int kOutputsOfAnAnswer = kDrops * kQuantiles;
inline constexpr int kOutputs = 2 * kOutputsOfAnAnswer;

/// A token for each of the other cells that are shown, one for each blend of many such cells, and
/// last the cell's own.
inline constexpr int kShownPeers = 12;
inline constexpr int kBlends = 3;
inline constexpr int kTokens = kShownPeers + kBlends + 1;
inline constexpr int kTokenWidth = 72;
/// The cells that the blends are made of, the shown ones among them.
inline constexpr int kPeers = 32;

inline constexpr std::array<double, kDrops> kDropSizes = [] {
  std::array<double, kDrops> sizes{kLeastDrop};
  for (int i = 1; i < kDrops; ++i) sizes[i] = sizes[i - 1] * kDropRatio;
  return sizes;
}();

/// A fade below this hardly shows beside the noise, and the network is not let magnify it.
inline constexpr double kFaintFade = 0.016;

/// Linear within kFaintFade, and logarithmic beyond.
template <typename Number>
Number fade_size(const Number& change) {
  using std::asinh;
  return asinh(change / kFaintFade) + std::log(kFaintFade / kSmallFade);
}

/// An answer is the mean of those from a record's last rows, so that no one row moves it much.
/// They are at most so many, lie within so many cycles or days, and this share of the age.
inline constexpr int kSteadyingRows = 12;
inline constexpr double kSteadyingAges = 14;
inline constexpr double kSteadyingShare = 0.35;

/// The time left, from the mean logarithm of the lives that those rows suggest. Earlier rows may
/// suggest a life that is over, so it keeps a part of the time that the last row suggests.
template <typename Number>
Number steadied(const Number& mean_log_life, const Number& age, const Number& left_by_last_row) {
  using std::exp, std::max;
  return max(exp(mean_log_life) - age, left_by_last_row / 2);
}

/// As a Curve.
template <typename Number>
struct Knots {
  std::vector<Number> levels;
  Number age;
  Number rows;
  Number last_gap;
  double counts_days;

  Number at_share(double share) const {
    const int knot = std::min(static_cast<int>(std::sqrt(share) * kSpans), kSpans - 1);
    const double along = (share * kSpans * kSpans - knot * knot) / (2 * knot + 1);
    return levels[knot] + along * (levels[knot + 1] - levels[knot]);
  }
};

/// The cell's own token. Factors and shifts bring its values near 0 and a spread of 1.
template <typename Number>
std::vector<Number> own_values(const Knots<Number>& own) {
  using std::asinh, std::log, std::max, std::min;
  const Number& now = own.levels.back();
  Number highest = now;
  Number lowest = now;
  Number bends = 0;
  for (int i = 0; i < kSpans; ++i) {
    highest = max(highest, own.levels[i]);
    lowest = min(lowest, own.levels[i]);
    if (i < kSpans / 3) continue;
    const Number bend = own.levels[i - 1] - 2 * own.levels[i] + own.levels[i + 1];
    bends = bends + max(bend, 0 - bend);
  }
  const Number depth = highest - lowest + kFaintFade;
  std::vector<Number> values = {log(own.age / 400),
                                own.counts_days,
                                log(min(own.rows, 64.0) / 16),
                                log(max(own.last_gap / own.age, 0.03)) + 2.5,
                                fade_size(1 - now) / 2 - 1,
                                fade_size(highest - now) / 2 - 1,
                                fade_size(highest - 1) / 2,
                                10 * (1 - now) - 1,
                                log(bends + kSmallFade) + 4.5,
                                log(bends / depth + 0.02) + 2};
  constexpr int kSteps = 16;
  for (int step = 0; step < kSteps; ++step) {
    const Number fall = own.at_share(1.0 * step / kSteps) - own.at_share((step + 1.0) / kSteps);
    values.insert(values.end(), {2 * (own.levels[step * kSpans / kSteps] - now) / depth - 1,
                                 asinh(fall * kSteps / depth) - 0.7});
  }
  Number former = 0;
  for (const double share : {0.95, 0.75, 0.5, 0.25, 0.125, 0.0625}) {
    const Number fall = own.at_share(1 - share) - now;
    const Number size = fade_size(fall / share);
    values.push_back(size / 2 - 1.5);
    if (share < 0.9) values.push_back(2 * (size - former));
    former = size;
  }
  for (const double share : {0.5, 0.25, 0.125}) {
    for (const double drop : {0.015, 0.05, 0.15})
      values.push_back(line_rul(drop + 0 * now, own.at_share(1 - share) - now, share));
  }
  return values;
}

}  // namespace batteryrul::life
