#include "neware_records.h"

#include <algorithm>
#include <chrono>

namespace batteryrul::io {
namespace {

/// Other steps, such as pulses and drive cycles, go by the sign of their current.
const char* state_of_step(int type) {
  const auto is_among = [&](std::initializer_list<int> types) {
    return std::ranges::count(types, type) > 0;
  };
  return is_among({1, 3, 7, 9, 11, 18, 27, 29}) ? "charge"
         : is_among({2, 8, 10, 19, 20, 26, 28}) ? "discharge"
         : is_among({4, 13})                    ? "rest"
                                                : "other";
}

/// The milliamperes in one count. A negative range has a digit more, and one of a million or more
/// is in nanoamperes.
double milliamps_per_count(int32_t range) {
  constexpr int32_t kNoRange = -2'000'000'000;
  if (range < kNoRange) return 0.1;
  if (range <= -1'000'000) return range > -10'000'000 ? 1e-8 : range > -100'000'000 ? 1e-7 : 1e-6;
  const double size = std::abs(static_cast<double>(range));
  const double step = size == 0 || size >= 1000 ? 0.1
                      : size >= 100             ? 1e-2
                      : size >= 10              ? 1e-3
                                                : 1e-4;
  return range < 0 ? step / 10 : step;
}

double calendar_seconds(const Bytes& date) {
  const auto day = std::chrono::year(date.get<uint16_t>(0) % 10000) / date.get<uint8_t>(2) /
                   date.get<uint8_t>(3);
  if (!day.ok()) return NAN;
  return 86400.0 * static_cast<double>(std::chrono::sys_days(day).time_since_epoch().count()) +
         3600 * date.number<uint8_t>(4) + 60 * date.number<uint8_t>(5) + date.number<uint8_t>(6);
}

}  // namespace

void NewareTemperatures::add(size_t index, int channel, double celsius) {
  // A channel without a probe reads zero throughout.
  if (!channel_ && celsius != 0) channel_ = channel;
  if (channel_ == channel) celsius_.emplace(index, celsius);
}

double NewareTemperatures::at(size_t index) const {
  const auto found = celsius_.find(index);
  return found == celsius_.end() ? NAN : found->second;
}

NewareTable::NewareTable(RowSink& sink, Clock clock, NewareTemperatures temperatures)
    : rows_(sink), clock_(clock), temperatures_(std::move(temperatures)) {
  for (const char* header : {"Cycle", "Step", "Status", "Test Time (s)", "Voltage (V)",
                             "Current (mA)", "Charge Capacity (mAh)", "Discharge Capacity (mAh)",
                             "Discharge Energy (mWh)", "Unix Time (s)", "Temperature (C)"})
    rows_.text(header);
  rows_.end_row();
}

void NewareTable::add(const NewareSample& sample) {
  if (sample.step != last_.step || sample.time_s < last_.time_s) {
    ++steps_;
    if (clock_ == Clock::kOfStep) step_start_s_ += last_.time_s;
  }
  last_ = sample;
  rows_.number(sample.cycle).number(steps_).text(state_of_step(sample.step_type));
  for (const double value :
       {step_start_s_ + sample.time_s, sample.voltage_v, sample.current_ma, sample.charged_mah,
        sample.discharged_mah, sample.discharged_mwh, sample.unix_time_s,
        std::isnan(sample.temperature_c) ? temperatures_.at(sample.index) : sample.temperature_c})
    rows_.number(value);
  rows_.end_row();
}

NewareSample WholeNumberRecord::read(const Bytes& record, int32_t file_range) const {
  const int32_t own_range = range ? record.get<int32_t>(*range) : 0;
  const double scale = milliamps_per_count(own_range != 0 ? own_range : file_range);
  const auto counter = [&](size_t place) {
    return std::abs(record.number<int64_t>(counters + 8 * place)) * scale / 3600;
  };
  const Bytes date = record.from(counters + (counts_each_direction ? 32 : 16));
  NewareSample sample{
      .cycle = record.number<uint32_t>(cycle) + 1,
      .step = step_bytes == 1 ? record.number<uint8_t>(step) : record.number<uint16_t>(step),
      .step_type = record.get<uint8_t>(step + step_bytes),
      .time_s =
          time_bytes == 8 ? record.number<uint64_t>(time) / 1000 : record.number<uint32_t>(time),
      .voltage_v = record.number<int32_t>(time + time_bytes) / 10000,
      .current_ma = record.number<int32_t>(time + time_bytes + 4) * scale,
      .unix_time_s = has_calendar_date ? calendar_seconds(date) : date.number<uint64_t>(0),
      .index = record.get<uint32_t>(index)};
  if (counts_each_direction) {
    sample.charged_mah = counter(0);
    sample.discharged_mah = counter(1);
    sample.discharged_mwh = counter(3);
    return sample;
  }
  const bool discharges =
      sample.current_ma < 0 || std::string_view(state_of_step(sample.step_type)) == "discharge";
  sample.charged_mah = discharges ? 0 : counter(0);
  sample.discharged_mah = discharges ? counter(0) : 0;
  sample.discharged_mwh = discharges ? counter(1) : 0;
  return sample;
}

}  // namespace batteryrul::io
