#pragma once

#include <deque>

#include "batteryrul/data/read_options.h"
#include "cells/raw_cell.h"
#include "qv_curve.h"

namespace batteryrul::data {

/// Turns a cell's Q(V) curves, given in order, into columns that tell how they have changed since
/// an early cycle (Severson et al. 2019). No row depends on a later one.
class QvChange {
 public:
  explicit QvChange(const CurveOptions& options);

  /// An empty curve gives a row of missing values.
  void add(double cycle, const QvCurve& curve);
  /// Gives the cell those columns that have any value, in place of any that it had.
  void give_to(Cell& cell) &&;

 private:
  void add_profile(double cycle);

  const CurveOptions& options_;
  std::optional<VoltageWindow> range_;
  std::vector<double> reference_;
  /// The last few curves, and the median of those around the reference.
  std::deque<QvCurve> latest_;
  std::vector<double> reference_profile_;
  std::vector<Column> columns_;
};

}  // namespace batteryrul::data
