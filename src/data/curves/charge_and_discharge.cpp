#include "charge_and_discharge.h"

#include <algorithm>

#include "cycle_builder.h"

namespace batteryrul::data {
namespace {

constexpr double kTellingSwingV = 0.02;

Direction direction_of(bool is_charge) {
  return is_charge ? Direction::kCharge : Direction::kDischarge;
}

Scale scale_of(const Curves& curves) {
  Scale scale;
  for (const CurrentSegment& segment : curves.segments) scale.widen(segment);
  return scale;
}

/// What the sign of the current means in a file, by how the voltage answers it.
CurrentSign detect_sign(const Curves& curves) {
  const Scale scale = scale_of(curves);
  bool has_negative = false;
  bool has_rise = false;
  bool has_fall = false;
  double agreement = 0;
  for (const CurrentSegment& segment : curves.segments) {
    if (scale.is_pulse(segment) || scale.is_noise(segment)) continue;
    has_negative |= segment.is_negative;
    if (std::abs(segment.swing_v()) < kTellingSwingV) continue;
    (segment.swing_v() > 0 ? has_rise : has_fall) = true;
    agreement += (segment.swing_v() < 0) == segment.is_negative ? segment.ah : -segment.ah;
  }
  if (!has_negative && (has_rise == has_fall)) return CurrentSign::kUnsigned;
  return agreement < 0 ? CurrentSign::kDischargePositive : CurrentSign::kChargePositive;
}

Direction direction_without_sign(const CurrentSegment& segment, Direction former) {
  const Counts& counted = segment.tally.counted;
  if (std::abs(counted[kChargeCounter]) > segment.ah / 2) return Direction::kCharge;
  if (std::abs(segment.swing_v()) > kTellingSwingV) return direction_of(segment.swing_v() > 0);
  // A hold at constant voltage finishes what came before it.
  return former;
}

/// Gives a direction to each segment that no state column gave one, and notes how.
void set_directions(Curves& curves, CurrentSign given) {
  const CurrentSign sign = given == CurrentSign::kDetect ? detect_sign(curves) : given;
  Direction former = Direction::kCharge;
  bool inferred = false;
  for (CurrentSegment& segment : curves.segments) {
    if (segment.direction == Direction::kUnknown) {
      segment.direction =
          sign == CurrentSign::kUnsigned
              ? direction_without_sign(segment, former)
              : direction_of(segment.is_negative == (sign == CurrentSign::kDischargePositive));
      inferred |= given == CurrentSign::kDetect && segment.direction == Direction::kDischarge;
    }
    former = segment.direction;
  }
  if (!inferred || sign == CurrentSign::kChargePositive) return;
  add_note(curves.notes,
           {sign == CurrentSign::kUnsigned
                ? "the current has no sign, so its direction is read from the voltage"
                : "a positive current is a discharge, as the voltage falls under it"});
}

/// Whether `next` starts another charge or discharge, though nothing flowed the other way between.
bool starts_another(const CurrentSegment& phase, const CurrentSegment& next) {
  if (!std::isnan(next.seam_s)) return false;
  if (next.starts_afresh || next.cycle != phase.cycle) return true;
  // In a record of discharges alone, each starts back at the top.
  const double fall_v = -phase.swing_v();
  return phase.direction == Direction::kDischarge && fall_v > 0.2 && next.ah > 0.2 * phase.ah &&
         next.start_v > phase.start_v - 0.2 * fall_v;
}

/// Joins segments into charges and discharges. A pulse the other way does not end one.
class PhaseJoiner {
 public:
  PhaseJoiner(CycleBuilder& builder, Scale scale) : builder_(builder), scale_(scale) {}

  void add(CurrentSegment segment) {
    segment.starts_afresh |= std::exchange(starts_afresh_, false);
    if (scale_.is_noise(segment)) {
      starts_afresh_ = segment.starts_afresh;
      return add_aside(segment);
    }
    scale_.widen(segment);
    const bool goes_on = phase_ && phase_->direction == segment.direction;
    if (goes_on && !starts_another(*phase_, segment)) {
      drop_pulse();
      return phase_->absorb(segment);
    }
    if (pending_ && (pending_->direction != segment.direction || segment.starts_afresh))
      drop_pulse();
    if (pending_) {
      pending_->absorb(segment);
    } else {
      pending_ = segment;
    }
    if (is_pulse(*pending_)) return;
    hand_over();
    phase_ = std::exchange(pending_, std::nullopt);
  }

  /// Returns how many pulses were passed over.
  int64_t finish() {
    drop_pulse();
    hand_over();
    return pulses_;
  }

 private:
  /// Only its temperatures count.
  void add_aside(CurrentSegment segment) {
    segment.tally.counted = {};
    if (phase_ && phase_->cycle == segment.cycle && !segment.starts_afresh) {
      phase_->tally.add(segment.tally);
    } else {
      idle_.add(segment.tally);
    }
  }

  void drop_pulse() {
    if (!pending_) return;
    add_aside(*std::exchange(pending_, std::nullopt));
    ++pulses_;
  }

  /// After one large cycle, a worn cell's next is as small as those before it were.
  bool is_pulse(const CurrentSegment& segment) const {
    const bool is_next_cycle = phases_ >= recent_ah_.size() && segment.cycle != largest_cycle_;
    return (is_next_cycle ? Scale{.ah = std::ranges::min(recent_ah_)} : scale_).is_pulse(segment);
  }

  /// A cell fades, so pulses are judged against its last few charges and discharges.
  void follow(const CurrentSegment& phase) {
    recent_ah_[phases_++ % recent_ah_.size()] = phase.ah;
    if (phase.ah == std::ranges::max(recent_ah_)) largest_cycle_ = phase.cycle;
    if (phases_ >= 2)
      scale_.ah = std::max(std::ranges::max(recent_ah_), pending_ ? pending_->ah : 0);
  }

  void hand_over() {
    if (phase_) follow(*phase_);
    if (phase_ && phase_->direction == Direction::kCharge) builder_.add_charge(*phase_);
    if (phase_ && phase_->direction == Direction::kDischarge) builder_.add_discharge(*phase_);
    builder_.add_idle(std::exchange(idle_, {}));
  }

  CycleBuilder& builder_;
  Scale scale_;
  std::optional<CurrentSegment> phase_;
  /// What may become the next phase, once it is more than a pulse.
  std::optional<CurrentSegment> pending_;
  Tally idle_;
  bool starts_afresh_ = false;
  int64_t pulses_ = 0;
  std::array<double, 4> recent_ah_{};
  size_t phases_ = 0;
  double largest_cycle_ = 0;
};

/// The scale up to the first real charge or discharge, so that noise before it is known as such.
Scale opening_scale(const std::vector<Curves*>& parts) {
  constexpr double kRealSwingV = 0.3;
  Scale scale;
  for (const Curves* part : parts) {
    for (const CurrentSegment& segment : part->segments) {
      scale.widen(segment);
      if (segment.cc.exists() && std::abs(segment.swing_v()) > kRealSwingV) return scale;
    }
  }
  return scale;
}

/// The time from the end of one part to the start of the next, if the second carries on.
std::optional<double> seam_between(const Curves& earlier, const Curves& later) {
  const double longest_s = std::max(120.0, 5 * earlier.last.elapsed_s);
  const auto is_seam = [&](double gap_s) { return gap_s >= 0 && gap_s <= longest_s; };
  const double gap_s = later.first.time_s - earlier.last.time_s;
  if (is_seam(gap_s) && later.first.time_s > longest_s) return gap_s;
  if (!earlier.end || !later.start) return std::nullopt;
  for (const auto order : {&io::Date::month_first, &io::Date::day_first}) {
    const double apart_s = (*later.start).*order - (*earlier.end).*order;
    if (is_seam(apart_s)) return apart_s;
  }
  return std::nullopt;
}

/// Makes good what fell between the last sample of one part and the first of the next.
void mend_seam(const Curves& earlier, Curves& later, double seam_s) {
  CurrentSegment& first = later.segments.front();
  if (earlier.last.current_a * later.first.current_a <= 0 ||
      first.start_v != later.first.voltage_v ||
      std::abs(first.start_v - earlier.last.voltage_v) > 0.1) {
    return;
  }
  const double ah = std::abs(later.first.current_a) * seam_s / 3600;
  first.seam_s = seam_s;
  first.time_s += seam_s;
  first.ah += ah;
  first.wh += ah * first.start_v;
  for (size_t i = 0; i < kCounters; ++i) {
    const double gain = later.first.counters[i] - earlier.last.counters[i];
    if (gain * first.tally.counted[i] > 0 &&
        (gain * earlier.last.counters[i] > 0 || std::abs(gain) < 2 * ah))
      first.tally.counted[i] += gain - later.first.gains[i];
  }
}

}  // namespace

bool carries_on(const Curves& earlier, const Curves& later) {
  return seam_between(earlier, later).has_value();
}

RawCell cycles_of(const std::vector<Curves*>& parts, const ReadOptions& options) {
  CycleBuilder builder(options);
  PhaseJoiner joiner(builder, opening_scale(parts));
  std::vector<Note> notes;
  for (size_t i = 0; i < parts.size(); ++i) {
    Curves& part = *parts[i];
    set_directions(part, options.current_sign);
    if (i > 0 && !part.segments.empty()) {
      const std::optional<double> seam_s = seam_between(*parts[i - 1], part);
      if (seam_s) mend_seam(*parts[i - 1], part, *seam_s);
      part.segments.front().starts_afresh = !seam_s;
    }
    for (; !part.segments.empty(); part.segments.pop_front()) joiner.add(part.segments.front());
    for (const Note& note : part.notes) add_note(notes, note);
  }
  add_count(notes, "pulses under 2% of the capacity were not counted as charges or discharges",
            joiner.finish());
  builder.add_last_cycle_number(parts.back()->last.cycle);
  RawCell raw = builder.finish(parts.front()->origin);
  raw.rating = parts.front()->rating;
  raw.cell.notes.insert(raw.cell.notes.begin(), notes.begin(), notes.end());
  return raw;
}

CurrentSegment whole_test(const Curves& test) {
  const Scale scale = scale_of(test);
  // The test's own current is whichever carries more charge.
  double balance_ah = 0;
  for (const CurrentSegment& segment : test.segments) {
    balance_ah += segment.is_negative ? -segment.ah : segment.ah;
  }
  std::optional<CurrentSegment> whole;
  Tally others = test.idle;
  for (const CurrentSegment& segment : test.segments) {
    if (segment.is_negative != (balance_ah < 0) || scale.is_noise(segment)) {
      others.add(segment.tally);
    } else if (whole) {
      whole->absorb(segment);
    } else {
      whole = segment;
    }
  }
  CurrentSegment result = whole.value_or(CurrentSegment{});
  result.tally.add(others);
  result.is_open = false;
  return result;
}

}  // namespace batteryrul::data
