#pragma once

#include <string>
#include <string_view>

namespace batteryrul {

/// The unit of a column, which its name carries at its end. Empty if it has none, or none is known.
std::string unit_of(std::string_view column);

/// "capacity_ah (Ah)", for an axis.
std::string with_unit(std::string_view column);

}  // namespace batteryrul
