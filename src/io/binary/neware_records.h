#pragma once

#include <cmath>
#include <optional>
#include <unordered_map>

#include "batteryrul/io/row_writer.h"
#include "bytes.h"

/// What Neware's .nda and .ndax files share. Neware publishes neither format; the facts are those
/// that the NewareNDA and fastnda projects have checked against its exports.
namespace batteryrul::io {

struct NewareSample {
  double cycle = 0;
  /// Differs from one step to the next.
  double step = 0;
  int step_type = 0;
  /// Since the start of the step, or of the test.
  double time_s = 0;
  double voltage_v = 0;
  double current_ma = 0;
  /// They restart with each step.
  double charged_mah = NAN;
  double discharged_mah = NAN;
  double discharged_mwh = NAN;
  double unix_time_s = NAN;
  double temperature_c = NAN;
  /// From 1. The auxiliary channels go by it.
  size_t index = 0;
};

/// What the first auxiliary channel with a thermometer read at each sample.
class NewareTemperatures {
 public:
  void add(size_t index, int channel, double celsius);
  double at(size_t index) const;
  bool empty() const { return celsius_.empty(); }

 private:
  std::optional<int> channel_;
  std::unordered_map<size_t, double> celsius_;
};

/// Writes samples as a table whose clock runs through the test.
class NewareTable {
 public:
  enum class Clock { kOfStep, kOfTest };

  NewareTable(RowSink& sink, Clock clock, NewareTemperatures temperatures = {});
  void add(const NewareSample& sample);

 private:
  RowWriter rows_;
  Clock clock_;
  NewareTemperatures temperatures_;
  NewareSample last_;
  double step_start_s_ = 0;
  double steps_ = 0;
};

/// Where the values lie in a record of whole numbers. All lie at `step`, `time` or `counters`, or
/// at a fixed distance after them.
struct WholeNumberRecord {
  size_t bytes;
  size_t index;
  size_t cycle;
  /// The step's number, of `step_bytes`, and then its type.
  size_t step;
  size_t step_bytes;
  /// Milliseconds in 8 bytes, or seconds in 4; and then the voltage and the current.
  size_t time;
  size_t time_bytes;
  /// The charge and the energy, for each direction or else for both at once; and then the date.
  size_t counters;
  bool counts_each_direction;
  bool has_calendar_date;
  /// The current range, where each record has one.
  std::optional<size_t> range;

  NewareSample read(const Bytes& record, int32_t file_range) const;
};

}  // namespace batteryrul::io
