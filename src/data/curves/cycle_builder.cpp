#include "cycle_builder.h"

#include <algorithm>

namespace batteryrul::data {
namespace {

/// A counter and the integral of the current that differ by more are not in the same unit.
constexpr double kMostDisagreement = 10;

bool agrees(double counted, double integral) {
  return counted < kMostDisagreement * integral && integral < kMostDisagreement * counted;
}

/// A cell that is nearly empty loses voltage fast, and a limit is a round number.
bool reaches_cut_off(const CurrentSegment& discharge) {
  const double fall_v = -discharge.swing_v();
  const bool is_round = std::abs(std::remainder(discharge.end_v, 0.05)) < 0.003;
  return fall_v > 0.3 &&
         (discharge.last_fall_v > 0.12 * fall_v || (is_round && fall_v > 0.25 * discharge.start_v));
}

double charge_put_in(const CurrentSegment& charge) {
  for (const Counter counter : {kChargeCounter, kCapacityCounter}) {
    const double counted = std::abs(charge.tally.counted[counter]);
    // A column of discharge capacity may creep during a charge.
    if (agrees(counted, charge.ah) && (counter == kChargeCounter || counted > charge.ah / 2)) {
      return counted;
    }
  }
  return charge.ah;
}

}  // namespace

void CycleBuilder::add_charge(const CurrentSegment& charge) {
  tally_.add(charge.tally);
  largest_ah_ = std::max(largest_ah_, charge.ah);
  if (charge.ah > (charge_ ? charge_->ah : 0)) charge_ = charge;
}

// A sparse log leaves a steady discharge too few samples for a constant-current phase.
bool CycleBuilder::counts_as_cycle(const CurrentSegment& discharge) const {
  return !options_.require_cc || discharge.cc.exists() ||
         (discharge.samples <= CcPhase::kLeastSamples &&
          discharge.cc.samples + 1 >= discharge.samples &&
          discharge.ah >= largest_ah_ / (charge_ && discharge.samples > 1 ? 50 : 4) &&
          (largest_ah_ > 0 || discharge.tally.counted[kCapacityCounter] != 0));
}

void CycleBuilder::add_last_cycle_number(double cycle) {
  constexpr double kFewestEmptyCycles = 5;
  if (!(cycle - last_cycle_ >= kFewestEmptyCycles)) return;
  add_warning(
      raw_.cell.notes,
      "the cycler went on counting cycles after the last discharge, so the cell may be dead",
      std::llround(std::min(cycle - last_cycle_, 1e9)));
}

double CycleBuilder::measure_capacity(const CurrentSegment& discharge) {
  const bool is_stated = discharge.stated_ah > 0;
  const double own =
      is_stated ? discharge.stated_ah : std::abs(discharge.tally.counted[kCapacityCounter]);
  if (own == 0) {
    ++integrated_;
    return discharge.ah;
  }
  constexpr double kUsualDisagreement = 0.03;
  if (std::abs(own - discharge.ah) > kUsualDisagreement * own + discharge.unseen_ah) ++disagreeing_;
  counted_ah_ += own;
  integral_ah_ += discharge.ah;
  return own;
}

void CycleBuilder::add_discharge(const CurrentSegment& discharge, std::optional<double> stated_ah) {
  tally_.add(discharge.tally);
  if (!stated_ah && !counts_as_cycle(discharge)) {
    ++without_cc_;
  } else {
    ++discharges_;
    const double capacity_ah = stated_ah ? *stated_ah : measure_capacity(discharge);
    if (capacity_ah > 0) {
      add_row(discharge, capacity_ah);
    } else {
      ++without_capacity_;
    }
  }
  largest_ah_ = charge_ ? 0 : std::max(largest_ah_, discharge.ah);
  charge_.reset();
  tally_ = {};
}

void CycleBuilder::add_row(const CurrentSegment& discharge, double capacity_ah) {
  const CurrentSegment charge = charge_.value_or(CurrentSegment{});
  const double charged_ah = charge_ ? charge_put_in(charge) : kMissing;
  const CcPhase& in = charge.cc;
  const CcPhase& out = discharge.cc;
  const auto when = [](bool known, double value) { return known ? value : kMissing; };
  const bool has_window = in.exists() && in.start_v < options_.partial_charge.high_v;
  const double counted_wh = std::abs(discharge.tally.counted[kEnergyCounter]);
  const double mean_v = discharge.wh / discharge.ah;
  const double energy_wh = agrees(counted_wh, discharge.wh) ? counted_wh : mean_v * capacity_ah;

  const std::pair<const char*, double> row[] = {
      {"cycle", static_cast<double>(discharges_)},
      {"capacity_ah", capacity_ah},
      {"rul", discharge.rul},
      {"temperature_mean_c", tally_.temperature_sum / tally_.temperatures},
      {"cc_charge_time_s", when(in.exists(), in.time_s)},
      {"cc_charge_ah", when(in.exists(), in.ah)},
      {"cc_time_fraction", when(in.exists(), in.time_s / charge.time_s)},
      {"charge_start_v", when(in.exists(), in.start_v)},
      {"partial_charge_time_s", when(has_window, in.high.time_s - in.low.time_s)},
      {"partial_charge_ah", when(has_window, in.high.ah - in.low.ah)},
      {"cc_discharge_time_s", when(out.exists(), out.time_s)},
      {"cv_charge_time_s", when(charge_.has_value(), charge.cv_time_s)},
      {"charge_capacity_ah", charged_ah},
      {"coulombic_efficiency", capacity_ah / charged_ah},
      {"discharge_energy_wh", energy_wh},
      {"discharge_mean_v", energy_wh / capacity_ah},
      {"temperature_max_c", tally_.temperature_max_c},
      {"dqdv_peak_ah_per_v", out.dqdv_peak},
      {"dqdv_peak_v", out.dqdv_peak_v},
      {"internal_resistance_ohm", tally_.resistance_ohm},
  };
  std::vector<Column>& columns = raw_.cell.columns;
  for (size_t i = 0; i < std::size(row); ++i) {
    if (i == columns.size()) columns.push_back({row[i].first, {}});
    columns[i].values.push_back(when(std::isfinite(row[i].second), row[i].second));
  }
  raw_.charged_ah.push_back(charged_ah);
  raw_.conditions.push_back({out.exists() ? out.level_a : discharge.mean_a(), discharge.start_v,
                             discharge.end_v, when(charge_.has_value(), charge.end_v)});
  qv_.add(static_cast<double>(discharges_), discharge.curve);
  last_cycle_ = discharge.cycle;
  without_charge_ += charge_ ? 0 : 1;

  // A file may also end just as its last discharge does, at the voltage where the others ended.
  constexpr double kSameCutOffV = 0.05;
  if (discharge.is_open && discharge.end_v > last_end_v_ + kSameCutOffV) {
    raw_.cut_short.push_back(static_cast<double>(discharges_));
  } else {
    last_end_v_ = discharge.end_v;
  }
  has_whole_cycle_ |=
      charge_ || !discharge.is_open || discharges_ > 1 || reaches_cut_off(discharge);
}

RawCell CycleBuilder::finish(const Origin& origin) {
  if (!has_whole_cycle_) {
    throw io::NoData("holds no whole cycle: ",
                     without_cc_ > 0 ? "no discharge has a constant-current phase of five samples "
                                       "(--no-require-cc takes them all the same)"
                     : without_capacity_ > 0 ? "no discharge has a capacity"
                     : discharges_ > 0       ? "it ends during its first discharge"
                                             : "it has no discharge");
  }
  if (counted_ah_ > 0 && !agrees(counted_ah_, integral_ah_)) {
    throw InputError(origin.place.shown(), ": the capacity column gives ",
                     rounded_text(counted_ah_), " Ah in all, but current and time give ",
                     rounded_text(integral_ah_),
                     " Ah; name the unit that is off, as in --unit current=mA, --unit time=h or ",
                     "--unit capacity=mAh");
  }
  Cell& cell = raw_.cell;
  std::erase_if(cell.columns, [](const Column& column) { return !has_values(&column.values); });
  std::move(qv_).give_to(cell);
  raw_.shrink();
  if (disagreeing_ > 0) {
    add_warning(cell.notes,
                "the capacity column, which was used, differs by over 3% from the integral of the "
                "current; --column capacity=none takes the integral",
                disagreeing_);
  }
  add_count(cell.notes,
            "discharges without a constant-current phase were left out "
            "(--no-require-cc keeps them)",
            without_cc_);
  add_count(cell.notes, "discharges with an empty or zero capacity were left out",
            without_capacity_);
  add_count(cell.notes, "cycles have no charge before them, and so no charge indicators",
            without_charge_);
  add_count(cell.notes, "capacities were integrated from the current", integrated_);
  raw_.origin = origin;
  return std::move(raw_);
}

}  // namespace batteryrul::data
