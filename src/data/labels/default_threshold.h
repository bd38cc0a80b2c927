#pragma once

namespace batteryrul::data {

inline constexpr double kDefaultEolFraction = 0.8;

}  // namespace batteryrul::data
