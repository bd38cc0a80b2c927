#include "qv_change.h"

#include <algorithm>

#include "batteryrul/core/statistics.h"

namespace batteryrul::data {
namespace {

/// Where curves are compared: as many voltages as Severson et al. took.
constexpr size_t kQvVoltages = 1000;
/// A profile is the median of so many cycles, since single curves have glitches.
constexpr size_t kProfileCycles = 5;

}  // namespace

QvChange::QvChange(const CurveOptions& options)
    : options_(options), range_(options.range), columns_{{"qv_log_variance"}, {"qv_log_minimum"}} {
  for (int64_t i = 1; i <= options.points; ++i) columns_.push_back({concat("qv_change_", i)});
}

void QvChange::add(double cycle, const QvCurve& curve) {
  for (Column& column : columns_) column.values.push_back(kMissing);
  if (curve.empty()) return;
  if (options_.points > 0) {
    latest_.push_back(curve);
    if (latest_.size() > kProfileCycles) latest_.pop_front();
  }
  if (cycle < static_cast<double>(options_.reference_cycle)) return;
  if (!range_) range_ = {curve.lowest_v(), curve.highest_v()};
  if (options_.points > 0) add_profile(cycle);

  std::vector<double> change = curve.at_even_steps(range_->high_v, range_->low_v, kQvVoltages);
  if (reference_.empty()) {
    reference_ = std::move(change);
    return;
  }
  for (size_t i = 0; i < change.size(); ++i) change[i] -= reference_[i];
  // A change of under a millionth of the capacity is none, and has no useful logarithm.
  const double least_ah = 1e-6 * std::abs(reference_.back() - reference_.front());
  if (!(least_ah > 0)) return;
  columns_[0].values.back() = 2 * std::log10(std::max(standard_deviation(change), least_ah));
  columns_[1].values.back() = std::log10(std::max(std::abs(std::ranges::min(change)), least_ah));
}

void QvChange::add_profile(double cycle) {
  constexpr int64_t kPastTheMiddle = kProfileCycles / 2;
  if (cycle < static_cast<double>(options_.reference_cycle + kPastTheMiddle)) return;
  std::vector<std::vector<double>> at_voltage(options_.points);
  for (const QvCurve& each : latest_) {
    const std::vector<double> values =
        each.at_even_steps(range_->high_v, range_->low_v, at_voltage.size());
    for (size_t i = 0; i < values.size(); ++i) at_voltage[i].push_back(values[i]);
  }
  const bool is_reference = reference_profile_.empty();
  for (size_t i = 0; i < at_voltage.size(); ++i) {
    const double ah = median(std::move(at_voltage[i]));
    if (is_reference) reference_profile_.push_back(ah);
    columns_[2 + i].values.back() = ah - reference_profile_[i];
  }
}

void QvChange::give_to(Cell& cell) && {
  std::erase_if(cell.columns, [](const Column& column) { return is_curve_change(column.name); });
  for (Column& column : columns_) {
    if (has_values(&column.values)) cell.columns.push_back(std::move(column));
  }
  if (range_) cell.qv_range_v = {range_->high_v, range_->low_v};
}

}  // namespace batteryrul::data
