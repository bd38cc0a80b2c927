#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "batteryrul/core/json.h"
#include "batteryrul/core/random.h"

namespace batteryrul::tuning {

/// A place in a space: for each dimension, a share of the way from its first value to its last.
using Point = std::vector<double>;

/// The values that one key of a config may take.
struct Dimension {
  enum class Kind { kRange, kLog, kInteger, kChoice };

  std::string key;
  Kind kind = Kind::kRange;
  double low = 0;
  double high = 0;
  /// Between integers.
  int64_t step = 1;
  /// How many values of a range a grid takes; 0 for every integer.
  int64_t points = 0;
  std::vector<Json> choices;

  /// How many values there are; 0 for a continuum.
  int64_t count() const;
  int64_t grid_count() const;
  /// The place of the value nearest to `place`.
  double snapped(double place) const;
  Json value_at(double place) const;
  /// Whether values that are listed near each other are alike.
  bool is_ordered() const;
};

class Space {
 public:
  static constexpr size_t kMostDimensions = 32;
  static constexpr int64_t kLargestGrid = 100'000;

  /// An InputError if it is empty, or a dimension is empty, reversed or malformed.
  static Space read(const Json& given);

  const std::vector<Dimension>& dimensions() const { return dimensions_; }
  /// Such as {"train.lr": 0.01}.
  Json values_at(const Point& point) const;

  Point random_point(Random& random) const;
  /// An InputError past kLargestGrid.
  int64_t grid_size() const;
  Point grid_point(int64_t index) const;

  /// Coordinates in which near points have like values. A choice without order has one for each.
  std::vector<double> coordinates_of(const Point& point) const;

 private:
  std::vector<Dimension> dimensions_;
};

}  // namespace batteryrul::tuning
