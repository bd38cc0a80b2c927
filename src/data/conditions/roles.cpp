#include "roles.h"

#include <algorithm>
#include <set>

#include "batteryrul/io/names.h"

namespace batteryrul::data {
namespace {

constexpr std::string_view kTemperatureWords = "temperature temp temperatur celsius degc kelvin";

/// One that only wanders about its set point is a measurement.
bool varies_as_a_stress(const std::string& name, std::span<const Condition* const> column) {
  constexpr double kLeastKelvins = 3;
  constexpr double kLeastShare = 0.02;
  const auto [low, high] = std::ranges::minmax(column, {}, &Condition::number);
  const double range = high->number - low->number;
  if (is_test_temperature(name) || has_word(name, kTemperatureWords)) return range >= kLeastKelvins;
  return (tells_of_cycling(name) || has_word(name, "soc voltage cutoff pressure")) &&
         !has_word(name, "ocv initial incoming") && range > kLeastShare * std::abs(high->number);
}

}  // namespace

bool has_word(std::string_view name, std::string_view words) {
  for (size_t begin = 0, end = 0; begin < name.size(); begin = end + 1) {
    end = std::min(name.find('_', begin), name.size());
    if (io::is_one_of(name.substr(begin, end - begin), words)) return true;
  }
  return false;
}

bool is_test_temperature(const std::string& name) {
  return io::is_one_of(name, "t t_c t_k t_f tc ambient ambient_c oven oven_c") ||
         (has_word(name, kTemperatureWords) &&
          !has_word(name, "formation drying sintering rise max peak delta"));
}

double kelvin_of(const std::string& name, double value) {
  constexpr double kZeroCelsius = 273.15;
  constexpr double kColdestInKelvin = 200;
  if (has_word(name, "f degf fahrenheit")) return (value - 32) / 1.8 + kZeroCelsius;
  const bool is_kelvin = value >= kColdestInKelvin && !has_word(name, "c degc celsius");
  return is_kelvin ? value : value + kZeroCelsius;
}

bool tells_of_cycling(const std::string& name) {
  return has_word(name, "rate crate current dod depth power");
}

Role role_of(std::span<const Condition* const> column) {
  constexpr size_t kFewestToTell = 4;
  constexpr double kMostlyDistinct = 0.6;
  const std::string& name = column.front()->name;
  std::set<std::string_view> values;
  bool is_numeric = !is_label(name);
  for (const Condition* each : column) {
    values.insert(each->text);
    is_numeric = is_numeric && !std::isnan(each->number);
  }
  if (is_numeric && varies_as_a_stress(name, column)) return Role::kStress;
  const bool is_large = column.size() >= kFewestToTell;
  const bool is_own = is_large && values.size() > kMostlyDistinct * column.size();
  if (name == kGroup) return Role::kBlock;
  if (has_word(name, "serial sn barcode comment comments note notes remark remarks") ||
      (is_large && !is_numeric && values.size() == column.size()))
    return Role::kIdentifier;
  if (is_label(name) || name == "cell" || name.ends_with("_no") || name.ends_with("_number") ||
      has_word(name,
               "operator technician tester owner engineer cycler rack shelf slot tray position "
               "channel lot batch date replicate id index rating rated nominal")) {
    return is_own ? Role::kIdentifier : Role::kBlock;
  }
  const bool is_weighed = has_word(name, "mass weight ocv impedance resistance capacity");
  return is_numeric && (is_own || is_weighed) ? Role::kMeasurement : Role::kDesign;
}

const Condition* find_condition(const Conditions& conditions, std::string_view name) {
  const auto found = std::ranges::find(conditions, name, &Condition::name);
  return found == conditions.end() ? nullptr : &*found;
}

}  // namespace batteryrul::data
