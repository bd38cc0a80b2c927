#pragma once

#include <iomanip>

#include "assessment/lives/cell_life.h"
#include "batteryrul/core/text.h"

/// Figures as people read them. NaN gives no text.
namespace batteryrul::assessment {

inline std::string age_in_words(double age) {
  constexpr double kLeastWhole = 20;
  return std::isnan(age)               ? ""
         : std::abs(age) < kLeastWhole ? exact_text(std::round(age * 10) / 10)
                                       : exact_text(std::round(age));
}

inline std::string percent_in_words(double share, int decimals = 0) {
  return std::isnan(share) ? "" : concat(std::fixed, std::setprecision(decimals), 100 * share, "%");
}

inline std::string ratio_in_words(double ratio) {
  return std::isnan(ratio) ? "" : concat(std::fixed, std::setprecision(2), ratio);
}

/// No prediction is shown as certain.
inline std::string chance_in_words(double chance) {
  return chance > 0.995 ? ">99%" : chance < 0.005 ? "<1%" : percent_in_words(chance);
}

/// "820 (700 to 990)", or the value alone if the interval has no width, or the one bound that is
/// known.
template <typename Text>
std::string range_in_words(const Range& range, const Text& text) {
  if (std::isnan(range.value) && !std::isnan(range.lower)) return "at least " + text(range.lower);
  if (std::isnan(range.value) && !std::isnan(range.upper)) return "at most " + text(range.upper);
  if (!(range.lower < range.upper)) return text(range.value);
  return concat(text(range.value), " (", text(range.lower), " to ", text(range.upper), ")");
}

inline std::string range_in_words(const Range& range) {
  return range_in_words(range, age_in_words);
}

/// "a", "a and b", "a, b and c".
inline std::string list_in_words(std::vector<std::string> items) {
  if (items.size() < 2) return join(items);
  const std::string last = items.back();
  items.pop_back();
  return join(items) + " and " + last;
}

}  // namespace batteryrul::assessment
