#include "batteryrul/core/units.h"

#include "batteryrul/core/text.h"

namespace batteryrul {

std::string unit_of(std::string_view column) {
  if (column == "rul" || column == "cycle") return "cycles";
  if (column == "soh" || column.ends_with("_fraction")) return "fraction";
  for (const auto& [ending, unit] : {std::pair("_ah", "Ah"),
                                     {"_mah", "mAh"},
                                     {"_wh", "Wh"},
                                     {"_s", "s"},
                                     {"_min", "min"},
                                     {"_h", "h"},
                                     {"_v", "V"},
                                     {"_mv", "mV"},
                                     {"_a", "A"},
                                     {"_ma", "mA"},
                                     {"_c", "°C"},
                                     {"_ohm", "ohm"}}) {
    // A column such as temperature_min is no time.
    if (column.ends_with(ending) &&
        (ending != std::string_view("_min") || column.find("time") != std::string_view::npos))
      return unit;
  }
  return "";
}

std::string with_unit(std::string_view column) {
  const std::string unit = unit_of(column);
  return unit.empty() ? std::string(column) : concat(column, " (", unit, ")");
}

std::string age_text(double age, std::string_view unit) {
  return unit.empty() ? "cycle " + exact_text(age) : concat(exact_text(age), " ", unit);
}

std::string age_label(std::string_view unit) {
  return unit.empty() ? "Cycle" : concat("Age (", unit, ")");
}

}  // namespace batteryrul
