#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "batteryrul/data/read_options.h"
#include "cells/raw_cell.h"
#include "qv_curve.h"

namespace batteryrul::data {

enum class Direction : uint8_t { kUnknown, kRest, kCharge, kDischarge };

/// A cycler's running totals. The first may count both directions.
enum Counter : uint8_t { kCapacityCounter, kChargeCounter, kEnergyCounter, kCounters };
using Counts = std::array<double, kCounters>;

/// One row of a curve, in s, A, V, °C, Ah and Wh.
struct Sample {
  double time_s = 0;
  double current_a = 0;
  double voltage_v = 0;
  double temperature_c = kMissing;
  Counts counters = {kMissing, kMissing, kMissing};
  double cycle = 0;
  double step = 0;
  double resistance_ohm = kMissing;
  double rul = kMissing;
  Direction state = Direction::kUnknown;
  /// Worked out by the segmenter: what has passed since the sample before.
  double elapsed_s = 0;
  Counts gains{};
};

/// What is gathered over all samples, at rest or not.
struct Tally {
  void add(const Sample& sample);
  void add(const Tally& later);

  double temperature_sum = 0;
  double temperatures = 0;
  double temperature_max_c = kMissing;
  double resistance_ohm = kMissing;
  Counts counted{};
};

/// A place in a constant-current phase, from its start.
struct Crossing {
  double time_s = kMissing;
  double ah = kMissing;
};

/// The longest run of samples within 2% of the current level that carries the most charge.
struct CcPhase {
  static constexpr int32_t kLeastSamples = 5;
  bool exists() const { return samples >= kLeastSamples; }

  double level_a = 0;
  /// The charge at this level, in the run or not.
  double level_ah = 0;
  double time_s = 0;
  double ah = 0;
  double start_v = kMissing;
  /// Where the voltage reaches the two ends of the partial-charge window.
  Crossing low;
  Crossing high;
  double dqdv_peak = kMissing;
  double dqdv_peak_v = kMissing;
  int32_t samples = 0;
  bool opens_segment = false;
  bool closes_segment = false;
};

/// A segment is all that is kept of a run of samples with the current in one direction, or of
/// several joined.
struct CurrentSegment {
  double mean_a() const { return time_s > 0 ? ah * 3600 / time_s : cc.level_a; }
  double swing_v() const { return end_v - start_v; }
  /// Adds a later segment of the same charge or discharge.
  void absorb(const CurrentSegment& later);

  /// Under current.
  double time_s = 0;
  /// Integrals, without sign.
  double ah = 0;
  double wh = 0;
  double start_v = 0;
  double end_v = 0;
  double cv_time_s = 0;
  /// The capacity column's value, if it never changes: then it is a result, not a counter.
  double stated_ah = kMissing;
  double rul = kMissing;
  double cycle = 0;
  /// Since the sample before, if that was under the same current with nothing between; else NaN.
  double seam_s = kMissing;
  Tally tally;
  CcPhase cc;
  bool is_negative = false;
  /// No sample follows it.
  bool is_open = false;
  /// It is the first of a file that does not carry on from the one before.
  bool starts_afresh = false;
  Direction direction = Direction::kUnknown;
  int32_t samples = 0;
  /// What may have flowed before its first sample and after its last, unseen.
  double unseen_ah = 0;
  /// The file's own time for its first sample.
  double start_time_s = 0;
  /// How far the voltage fell in its last twentieth.
  double last_fall_v = 0;
  /// Empty unless the voltage falls.
  QvCurve curve;
};

/// `tail_s` is the time to the next sample if the current stops before it, else 0.
CurrentSegment summarise(std::span<const Sample> samples, bool has_seam, double tail_s,
                         const VoltageWindow& window);

/// The size of a cell's real charges and discharges, against which others are judged.
struct Scale {
  void widen(const CurrentSegment& segment);
  /// Whether the segment is only the offset or noise of a channel at rest.
  bool is_noise(const CurrentSegment& segment) const;
  /// Whether it is too small to be a charge or discharge of its own.
  bool is_pulse(const CurrentSegment& segment) const { return segment.ah < 0.02 * ah; }

  double current_a = 0;
  double ah = 0;
};

}  // namespace batteryrul::data
