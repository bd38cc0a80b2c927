#pragma once

#include <optional>
#include <vector>

#include "qv_change.h"
#include "segmenter.h"

namespace batteryrul::data {

/// Makes a table of cycles from a cell's charges and discharges, given in order.
class CycleBuilder {
 public:
  explicit CycleBuilder(const ReadOptions& options) : options_(options), qv_(options.curves) {}

  void add_charge(const CurrentSegment& charge);
  /// With `stated_ah`, that is the capacity whatever the curve shows, and NaN leaves the cycle out.
  void add_discharge(const CurrentSegment& discharge,
                     std::optional<double> stated_ah = std::nullopt);
  void add_idle(const Tally& tally) { tally_.add(tally); }

  /// The cycler's own number for the last cycle of the test.
  void add_last_cycle_number(double cycle);

  /// NoData if there was no whole cycle; an InputError if the counters belie the current.
  RawCell finish(const Origin& origin);

 private:
  bool counts_as_cycle(const CurrentSegment& discharge) const;
  double measure_capacity(const CurrentSegment& discharge);
  void add_row(const CurrentSegment& discharge, double capacity_ah);

  const ReadOptions& options_;
  RawCell raw_;
  QvChange qv_;
  /// The largest charge since the last discharge, and the temperatures of all since then.
  std::optional<CurrentSegment> charge_;
  Tally tally_;
  int64_t discharges_ = 0;
  int64_t without_cc_ = 0;
  int64_t without_capacity_ = 0;
  int64_t without_charge_ = 0;
  int64_t integrated_ = 0;
  int64_t disagreeing_ = 0;
  /// The charge before this discharge, or without one the discharges since the last.
  double largest_ah_ = 0;
  /// The cycler's own number for the last discharge.
  double last_cycle_ = kMissing;
  double counted_ah_ = 0;
  double integral_ah_ = 0;
  double last_end_v_ = kMissing;
  bool has_whole_cycle_ = false;
};

}  // namespace batteryrul::data
