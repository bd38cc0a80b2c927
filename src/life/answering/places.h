#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "batteryrul/data/cell.h"

namespace batteryrul::life {

/// Where a cell's conditions lie among those of the cells beside it. No lab's own values are left
/// in it, so that the model sees only how conditions differ.
struct Place {
  /// A constant is the same in all those cells, and counts only for a cell that differs in it.
  enum class Kind : uint8_t { kNumber, kLabel, kConstant };

  struct Coordinate {
    /// A standardised number, or a code. NaN for a gap.
    float value;
    Kind kind = Kind::kNumber;
  };

  /// The same for replicates; -1 if none is known.
  int group = -1;
  std::vector<Coordinate> coordinates;
};

/// The mean square of the differences: about 2 between two cells at random. Nothing if no
/// condition is known of both.
std::optional<double> distance_between(const Place& a, const Place& b);

/// Measures conditions against those of some cells.
class ConditionMap {
 public:
  struct Axis {
    std::string name;
    Place::Kind kind;
    /// Of numbers.
    double centre;
    double spread;
    std::map<std::string, int> codes;
  };

  explicit ConditionMap(std::span<const data::Conditions* const> cells);

  /// A condition named "group" joins replicates; without it, equal conditions do.
  Place place_of(const data::Conditions& conditions) const;

  /// One for each coordinate.
  const std::vector<Axis>& axes() const { return axes_; }

 private:
  std::string group_of(const data::Conditions& conditions) const;

  std::vector<Axis> axes_;
  std::map<std::string, int> groups_;
};

}  // namespace batteryrul::life
