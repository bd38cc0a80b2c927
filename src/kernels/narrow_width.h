#pragma once

namespace batteryrul::kernels {

/// A layer or a head of this width fits into registers, with a vector for each of its dimensions.
inline constexpr int kNarrowWidth = 8;

}  // namespace batteryrul::kernels
