#pragma once

#include <memory>
#include <span>

#include "cell_life.h"

namespace batteryrul::assessment {

/// Life as a smooth function of conditions: a Gaussian process on its logarithm, averaged over the
/// settings that the tested cells leave likely. Running cells count as far as their lives are sure.
class LifeSurface {
 public:
  /// From those of the cells that are evidence.
  explicit LifeSurface(std::span<const CellLife> cells);

  /// Gives the cell the life that its conditions suggest, with a note where they are untested, or
  /// a note that says why it gets none.
  void answer(CellLife& cell, double level) const;

 private:
  struct Fit;
  std::shared_ptr<const Fit> fit_;
};

}  // namespace batteryrul::assessment
