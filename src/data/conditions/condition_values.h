#pragma once

#include <set>

#include "batteryrul/data/cell.h"

namespace batteryrul::data {

/// The number that a text begins with, and what follows it, as in "25 °C". "C/2" is 0.5 C.
std::optional<std::pair<double, std::string>> number_and_unit(std::string text);

/// These mark a gap among numbers, but among labels they name the control group, or sodium.
bool is_gap_or_label(std::string_view text);

/// Gives equal values of a column one spelling. It holds numbers if most of its values are numbers
/// in one unit; the others then lose their text, and are returned. Labels may differ in case.
std::set<std::string> unify_values(const std::vector<Condition*>& column);

}  // namespace batteryrul::data
