#pragma once

#include "batteryrul/kernels/feed_forward.h"
#include "narrow_width.h"

/// How the narrow feed-forward kernel lays out its hidden units.
namespace batteryrul::kernels {

/// A tile of units, with their gradients, fits into the first cache. Each has a bit of a Firing.
inline constexpr int kTileUnits = 64;
using Firing = uint64_t;
inline constexpr int64_t kUnitSize = int64_t{2} * kNarrowWidth;
inline constexpr int64_t kMostLanes = 16;

inline int64_t tiles_of(const FeedForward& f) {
  return (f.hidden + kTileUnits - 1) / kTileUnits;
}

/// The weights of whole tiles of units, or their gradients.
struct Units {
  Units(const FeedForward& f, float* room)
      : weights(room), biases(room + tiles_of(f) * kTileUnits * kUnitSize) {}

  static int64_t size_of(const FeedForward& f) {
    return tiles_of(f) * kTileUnits * (kUnitSize + 1);
  }

  /// A row for each unit: its weights in, and then out.
  float* weights;
  float* biases;
};

/// Where the forward pass leaves a tile's values for a block of rows, each named by its first.
class KeptLayout {
 public:
  explicit KeptLayout(const FeedForward& f)
      : rows_((f.rows + kMostLanes - 1) / kMostLanes * kMostLanes),
        units_(tiles_of(f) * kTileUnits) {}

  int64_t hidden_at(int64_t row, int64_t unit) const { return unit * rows_ + row * kTileUnits; }
  int64_t firing_at(int64_t row, int64_t unit) const {
    constexpr int64_t kFloatsOfAFiring = 2;
    return units_ * rows_ + (unit / kTileUnits * rows_ + row) * kFloatsOfAFiring;
  }
  int64_t size() const { return firing_at(0, units_); }

 private:
  int64_t rows_;
  int64_t units_;
};

}  // namespace batteryrul::kernels
