#pragma once

#include <string>
#include <string_view>

namespace batteryrul {

/// The unit of a column, which its name carries at its end. Empty if it has none, or none is known.
std::string unit_of(std::string_view column);

/// "capacity_ah (Ah)", for an axis.
std::string with_unit(std::string_view column);

/// "cycle 730", or with another unit than cycles "29 weeks".
std::string age_text(double age, std::string_view unit);

/// For an axis: "Cycle", or "Age (weeks)".
std::string age_label(std::string_view unit);

}  // namespace batteryrul
