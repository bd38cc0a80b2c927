#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "batteryrul/samples/life_tokens.h"

/// The formulas behind the tokens of a running cell. A Number is a double, or a value of an ONNX
/// graph, so that the program and what it exports share them.
namespace batteryrul::samples::formulas {

using std::asinh, std::clamp, std::exp, std::log, std::max;

/// A change of level below this is noise.
inline constexpr double kSmallFade = 0.002;
/// Of the age. Without it, the last few cycles of a life would outweigh all the others.
inline constexpr double kRulOffset = 0.3;
inline constexpr double kLongestRulInAges = 5000;
inline constexpr double kLargestInput = 6;

/// The last tokens are one of each kind after the first. Each says its kind in its last values.
enum class TokenKind { kPrecedent, kFleet, kShape, kState };

constexpr int64_t place_of_mark(TokenKind kind) {
  return kLifeTokenWidth - 1 - static_cast<int64_t>(kind);
}

/// Linear within kSmallFade, and logarithmic beyond.
template <typename Number>
Number fade_size(const Number& change) {
  return asinh(change / kSmallFade);
}

template <typename Number>
Number room_above(const Number& threshold, const Number& level) {
  return max(level - threshold, kSmallFade / 10);
}

template <typename Number>
Number learned(const Number& rul_in_ages) {
  return log(clamp(rul_in_ages, 0.0, kLongestRulInAges) + kRulOffset);
}

template <typename Number>
Number in_ages(const Number& learned_rul) {
  return clamp(exp(learned_rul) - kRulOffset, 0.0, kLongestRulInAges);
}

/// The learned RUL of a straight line that fell by `fall` over `share` of the age.
template <typename Number>
Number line_rul(const Number& room, const Number& fall, double share) {
  constexpr double kLongestInAges = 30;
  return learned(room / max(fall / share, room / kLongestInAges));
}

/// What the tokens need to know of a FadeCurve.
template <typename Number>
struct Outline {
  Number age;
  Number now;
  Number lowest;
  Number highest;
  Number age_at_highest;
  Number points;
  std::function<Number(const Number&)> at;

  /// Never 0.
  Number depth() const { return highest - lowest + kSmallFade; }
};

template <typename Number>
std::vector<Number> shape_values(const Outline<Number>& own) {
  constexpr int kSteps = 20;
  const Number depth = own.depth();
  std::vector<Number> values;
  Number before = own.at(0);
  for (int step = 1; step <= kSteps; ++step) {
    const Number after = own.at(own.age * step / kSteps);
    values.insert(values.end(),
                  {2 * (1 - after) / depth - 1, asinh((before - after) * kSteps / depth)});
    before = after;
  }
  return values;
}

template <typename Number>
std::vector<Number> state_values(const Outline<Number>& own, const Number& threshold,
                                 size_t precedents) {
  constexpr double kUsualAge = 400;
  constexpr double kUsualRoom = 0.15;
  const Number room = room_above(threshold, own.now);
  const Number whole_room = room_above(threshold, own.highest);
  std::vector<Number> values = {
      log(own.age / kUsualAge),       log(whole_room / kUsualRoom),
      log(room / kUsualRoom),         2 * room / whole_room - 1,
      fade_size(1 - own.now) / 2 - 1, fade_size(own.highest - own.now) / 2 - 1,
      fade_size(own.highest - 1) / 2, 2 * own.age_at_highest / own.age,
      log(own.points / 16),           std::log1p(precedents) / 2};
  Number former = 0;
  for (const double share : {1.0, 0.75, 0.5, 0.25, 0.125, 0.0625}) {
    const Number fall = own.at(own.age * (1 - share)) - own.now;
    const Number size = fade_size(fall / share);
    values.insert(values.end(), {size / 2 - 1.5, line_rul(room, fall, share),
                                 share == 1 ? Number(0) : 2 * (size - former)});
    former = size;
  }
  return values;
}

}  // namespace batteryrul::samples::formulas
