#pragma once

namespace batteryrul::data {

inline constexpr double kDefaultEolFraction = 0.8;

/// The column in which a prepared table keeps any other.
inline constexpr const char* kEolFractionColumn = "eol_fraction";

}  // namespace batteryrul::data
