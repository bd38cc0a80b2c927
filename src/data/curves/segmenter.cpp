#include "segmenter.h"

#include <algorithm>

namespace batteryrul::data {
namespace {

/// A longer segment is cut here and joined again as summaries, which bounds memory.
constexpr size_t kMostOpenSamples = size_t{1} << 16;
/// A change of voltage that neither noise nor a new step of the same direction explains.
constexpr double kClearMoveV = 0.1;
/// An interval may be a pause of the test if it is this long, and so many times those beside it.
constexpr double kShortestPauseS = 600;
constexpr double kPauseFactor = 10;

bool is_resting(const Sample& sample) {
  return sample.current_a == 0 || sample.state == Direction::kRest;
}

bool flows_alike(const Sample& a, const Sample& b) {
  return !is_resting(b) && (a.current_a < 0) == (b.current_a < 0) && a.state == b.state;
}

}  // namespace

double Segmenter::advance_clock(const Sample& sample) {
  constexpr double kDay = 86400;
  constexpr double kLongestFirstInterval = 600;
  const Sample& last = curves_.last;
  const double before_fall_s = std::exchange(before_fall_s_, kMissing);
  if (curves_.samples == 0) return 0;
  // Some exports show 0 for one sample at each step, and then go on with the test's time.
  if (last.time_s == 0 && sample.time_s >= before_fall_s) return sample.time_s - before_fall_s;
  if (sample.time_s >= last.time_s) return sample.time_s - last.time_s;
  before_fall_s_ = last.time_s;
  const bool restarts =
      sample.time_s >= 0 && sample.time_s < std::min(kLongestFirstInterval, last.time_s / 2);
  if (!restarts) {
    if (sample.step == last.step && sample.cycle == last.cycle) ++curves_.setbacks;
    return 0;
  }
  const bool is_midnight = last.time_s < kDay && last.time_s > kDay - kLongestFirstInterval;
  return sample.time_s + (is_midnight ? kDay - last.time_s : 0);
}

// A counter may run through the test, or restart with each cycle or step, and a net counter also
// runs back and through zero. The reading nearer to what the current delivered is the true one.
void Segmenter::count_gains(Sample& sample) {
  const Sample& last = curves_.last;
  const bool new_step = sample.step != last.step || sample.cycle != last.cycle;
  const double interval_s = curves_.samples > 0 ? sample.elapsed_s : std::min(sample.time_s, 600.0);
  for (size_t i = 0; i < kCounters; ++i) {
    const double value = sample.counters[i];
    if (std::isnan(value)) continue;
    const double former = std::exchange(last_counters_[i], value);
    const double change = std::isnan(former) ? 0 : value - former;
    sample.gains[i] = change;
    const bool grows = change * former >= 0 && !std::isnan(former);
    if (value == former || (grows && !new_step)) continue;

    const double per_ampere =
        (i == kEnergyCounter ? std::abs(sample.voltage_v) : 1) * interval_s / 3600;
    const double expected = std::abs(sample.current_a) * per_ampere;
    const auto miss = [&](double gain) { return std::abs(std::abs(gain) - expected); };
    constexpr double kSlack = 0.25;
    runs_back_[i] |= !grows && !new_step && flows_alike(last, sample) &&
                     miss(change) < kSlack * expected && miss(value) > 2 * kSlack * expected;
    const double most = (1 + kSlack) * std::max(expected, std::abs(last.current_a) * per_ampere);
    if (runs_back_[i] && std::abs(change) <= most) continue;
    const bool is_reset = std::abs(value) < std::abs(former) / 2 && (value == 0 || new_step);
    // Some counters only grow, and take the sign of the current.
    const double unsigned_gain = std::copysign(std::abs(value) - std::abs(former), value);
    if (value * former < 0 && miss(unsigned_gain) < std::min(miss(change), miss(value))) {
      sample.gains[i] = unsigned_gain;
    } else if (is_reset || miss(value) < miss(change)) {
      sample.gains[i] = value;
    }
  }
}

// A test that was paused logs nothing, and takes up where it stopped. A long interval in which the
// voltage or the counter moved on is only a hole in the log.
void Segmenter::mend_pauses(std::span<Sample> samples) {
  for (size_t i = 2; i + 1 < samples.size(); ++i) {
    Sample& sample = samples[i];
    if (sample.elapsed_s < kShortestPauseS) continue;
    const auto [shorter_s, usual_s] =
        std::minmax(samples[i - 1].elapsed_s, samples[i + 1].elapsed_s);
    if (sample.elapsed_s < kPauseFactor * usual_s || usual_s == 0) continue;
    const double counted_ah =
        std::max(std::abs(sample.gains[kCapacityCounter]), std::abs(sample.gains[kChargeCounter]));
    if (counted_ah > 0) {
      const double counted_s = counted_ah * 3600 / std::abs(sample.current_a);
      if (counted_s > sample.elapsed_s / 2) continue;
      sample.elapsed_s = counted_s;
      ++counted_pauses_;
      continue;
    }
    const auto move_v = [&](size_t to) {
      return samples[to].voltage_v - samples[to - 1].voltage_v;
    };
    const double onward = samples.back().voltage_v < samples.front().voltage_v ? -1 : 1;
    const double usual_v = std::max(std::abs(move_v(i - 1)), std::abs(move_v(i + 1)));
    // A cycler that logs by voltage leaves long intervals on a plateau, but uneven ones around
    // them.
    const bool is_even = usual_s < 1.2 * shorter_s || sample.elapsed_s > 100 * usual_s;
    if (!is_even || move_v(i) * onward > 3 * usual_v + 0.002) continue;
    sample.elapsed_s = usual_s;
    ++guessed_pauses_;
  }
}

bool Segmenter::may_be_unsigned(const Sample& sample) const {
  return sample.state == Direction::kUnknown &&
         (options_.current_sign == CurrentSign::kUnsigned ||
          (options_.current_sign == CurrentSign::kDetect && !seen_negative_));
}

bool Segmenter::ends_segment(const Sample& sample) const {
  const Sample& last = open_.back();
  const double current_a = std::abs(sample.current_a);
  if (!flows_alike(last, sample) || sample.cycle != last.cycle) return true;
  // A channel at rest seldom reads exactly 0.
  if (current_a < 0.004 * peak_a_ || current_a > 50 * peak_a_) return true;
  const bool clock_fell = !std::isnan(before_fall_s_);
  if (clock_fell && std::abs(sample.voltage_v - last.voltage_v) > kClearMoveV) return true;
  if (open_.size() == kMostOpenSamples) return true;
  return may_be_unsigned(sample) && open_.size() >= CcPhase::kLeastSamples &&
         (sample.step != last.step || current_a > 2 * std::abs(last.current_a));
}

void Segmenter::mend_spike() {
  constexpr double kSpikeV = 1;
  const auto last = open_.end() - 1;
  const double between = (last[-2].voltage_v + last->voltage_v) / 2;
  if (std::abs(last[-1].voltage_v - between) < std::max(kSpikeV, std::abs(between) / 4) ||
      std::abs(last[-2].voltage_v - last->voltage_v) > kClearMoveV) {
    return;
  }
  last[-1].voltage_v = between;
  ++spikes_;
}

// Without a sign, a charge may run straight into a discharge. Only the voltage turning shows it.
void Segmenter::split_at_turn() {
  constexpr double kHeldV = 0.02;
  // The newest sample may yet prove to be a spike.
  const size_t now = open_.size() - 2;
  const double moved_v = open_[now].voltage_v - open_[extreme_].voltage_v;
  if (trend_ == 0 && std::abs(moved_v) > kClearMoveV) trend_ = moved_v > 0 ? 1 : -1;
  if (trend_ == 0) return;
  if (moved_v * trend_ >= 0) extreme_ = now;
  if (moved_v * trend_ > -kClearMoveV) return;
  const auto jump_v = [&](size_t i) {
    return std::abs(open_[i].voltage_v - open_[i - 1].voltage_v);
  };
  size_t turn = extreme_ + 1;
  for (size_t i = turn + 1; i <= now; ++i) {
    if (std::abs(open_[i - 1].voltage_v - open_[extreme_].voltage_v) > kHeldV) break;
    if (jump_v(i) > 1.5 * jump_v(turn)) turn = i;
  }
  close(turn, &open_[turn]);
}

void Segmenter::add_rest(const Tally& tally, double cycle) {
  // A rest belongs to the segment before it, unless the file has begun another cycle.
  const bool trails = !curves_.segments.empty() && curves_.segments.back().cycle == cycle;
  (trails ? curves_.segments.back().tally : curves_.idle).add(tally);
}

[[gnu::noinline]] void Segmenter::close(size_t count, const Sample* next) {
  const std::span<Sample> samples(open_.data(), count);
  mend_pauses(samples);
  const Sample& last = samples.back();
  const bool runs_on = next && flows_alike(last, *next) &&
                       next->elapsed_s < std::max(kShortestPauseS, kPauseFactor * last.elapsed_s) &&
                       std::abs(next->voltage_v - last.voltage_v) < kClearMoveV &&
                       std::abs(std::log(next->current_a / last.current_a)) < 1;
  CurrentSegment segment =
      summarise(samples, std::exchange(has_seam_, runs_on), next && !runs_on ? next->elapsed_s : 0,
                options_.partial_charge);
  segment.is_open = next == nullptr;
  if (scale_.is_noise(segment)) {
    add_rest(segment.tally, segment.cycle);
    has_seam_ = false;
  } else {
    scale_.widen(segment);
    seen_negative_ |= segment.is_negative && std::abs(segment.swing_v()) > kClearMoveV;
    Tally before = std::exchange(curves_.idle, {});
    before.counted = {};
    before.add(segment.tally);
    segment.tally = before;
    curves_.segments.push_back(segment);
  }
  open_.erase(open_.begin(), open_.begin() + static_cast<std::ptrdiff_t>(count));
  peak_a_ = open_.empty() ? 0 : std::abs(open_.back().current_a);
  trend_ = 0;
  extreme_ = 0;
}

[[gnu::flatten]] void Segmenter::add(Sample sample) {
  sample.elapsed_s = advance_clock(sample);
  count_gains(sample);
  curves_.duration_s += sample.elapsed_s;
  if (curves_.samples++ == 0) curves_.first = sample;
  curves_.last = sample;

  if (!open_.empty() && ends_segment(sample)) close(open_.size(), &sample);
  if (is_resting(sample)) {
    Tally tally;
    tally.add(sample);
    return add_rest(tally, sample.cycle);
  }
  open_.push_back(sample);
  peak_a_ = std::max(peak_a_, std::abs(sample.current_a));
  if (open_.size() < 3) return;
  mend_spike();
  if (may_be_unsigned(sample) && sample.current_a > 0) split_at_turn();
}

Curves Segmenter::finish() {
  if (!open_.empty()) close(open_.size(), nullptr);
  open_.shrink_to_fit();
  add_count(curves_.notes, "lone voltage spikes were replaced by the mean of their neighbours",
            spikes_);
  add_count(curves_.notes, "pauses of the test, in which the counter stood still, were left out",
            counted_pauses_);
  if (guessed_pauses_ > 0) {
    add_warning(curves_.notes,
                "gaps in the log in which the voltage did not move on were taken as pauses of the "
                "test, without current",
                guessed_pauses_);
  }
  add_count(curves_.notes, "steps back of the clock were taken as no time", curves_.setbacks);
  return std::move(curves_);
}

}  // namespace batteryrul::data
