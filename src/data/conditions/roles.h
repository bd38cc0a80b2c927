#pragma once

#include <span>

#include "batteryrul/data/cell.h"

namespace batteryrul::data {

/// What a column of conditions is, by its name and its values.
enum class Role : uint8_t {
  /// A number that is known to age cells: a temperature, a rate, a depth of discharge.
  kStress,
  /// Any other that was chosen for the test, such as a supplier or an additive.
  kDesign,
  /// A number that each cell has of its own, such as its mass.
  kMeasurement,
  /// A label under which cells were made or handled together: a lot, a chamber, an operator.
  kBlock,
  /// A serial number or a remark, which tells cells apart and says nothing of how they differ.
  kIdentifier,
};

/// `column` holds the condition of each cell that has it, and is not empty.
Role role_of(std::span<const Condition* const> column);

/// Whether it names the temperature at which cells were cycled or stored.
bool is_test_temperature(const std::string& name);
/// Of a column of temperatures, in the unit that its name or its size shows.
double kelvin_of(const std::string& name, double value);
/// Whether only cells that are cycled have such a condition.
bool tells_of_cycling(const std::string& name);

/// Whether any of the words of a name in snake case is among the space-separated `words`.
bool has_word(std::string_view name, std::string_view words);

/// Null if it is not among them.
const Condition* find_condition(const Conditions& conditions, std::string_view name);

}  // namespace batteryrul::data
