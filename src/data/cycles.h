#pragma once

#include <optional>
#include <vector>

#include "segmenter.h"

namespace batteryrul::data {

/// Makes a table of cycles from a cell's charges and discharges, given in order.
class CycleBuilder {
 public:
  explicit CycleBuilder(const ReadOptions& options) : options_(options) {}

  void add_charge(const Stretch& charge);
  /// With `stated_ah`, that is the capacity whatever the curve shows, and NaN leaves the cycle out.
  void add_discharge(const Stretch& discharge, std::optional<double> stated_ah = std::nullopt);
  void add_idle(const Tally& tally) { tally_.add(tally); }

  /// NoData if there was no whole cycle; an InputError if the counters belie the current.
  Record finish(const Origin& origin);

 private:
  double measure_capacity(const Stretch& discharge);
  void add_row(const Stretch& discharge, double capacity_ah);

  const ReadOptions& options_;
  Record record_;
  /// The largest charge since the last discharge, and the temperatures of all since then.
  std::optional<Stretch> charge_;
  Tally tally_;
  int64_t discharges_ = 0;
  int64_t without_cc_ = 0;
  int64_t without_capacity_ = 0;
  int64_t without_charge_ = 0;
  int64_t integrated_ = 0;
  double counted_ah_ = 0;
  double integral_ah_ = 0;
  double last_end_v_ = kMissing;
  bool has_whole_cycle_ = false;
};

/// The cycles in the parts of one cell's test, given in order. It empties the parts.
Record cycles_of(const std::vector<Curves*>& parts, const ReadOptions& options);

/// Whether `later` takes up where `earlier` stops, as the next sheet of a long export does.
bool carries_on(const Curves& earlier, const Curves& later);

/// All that flows one way in a test that is known to be one charge or one discharge.
Stretch whole_test(const Curves& test);

}  // namespace batteryrul::data
