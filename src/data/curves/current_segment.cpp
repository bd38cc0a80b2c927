#include "current_segment.h"

#include <algorithm>
#include <vector>

#include "dqdv_peak.h"

namespace batteryrul::data {
namespace {

using Samples = std::span<const Sample>;

constexpr double kSecondsPerHour = 3600;
constexpr double kCcTolerance = 0.02;

double amps(const Sample& sample) {
  return std::abs(sample.current_a);
}

/// From the sample before `i` to it.
double step_ah(Samples samples, size_t i) {
  return (amps(samples[i - 1]) + amps(samples[i])) / 2 * samples[i].elapsed_s / kSecondsPerHour;
}

bool is_at_level(double current_a, double level_a) {
  return std::abs(current_a - level_a) <= kCcTolerance * level_a;
}

/// Sets the level that carries the most charge.
void find_level(Samples samples, CcPhase& cc) {
  struct Share {
    double current_a;
    double ah;
  };
  std::vector<Share> shares;
  for (size_t i = 0; i < samples.size(); ++i) {
    const double current_a = amps(samples[i]);
    // A steady current needs only one entry, which keeps the sort short.
    if (shares.empty() || std::abs(current_a - shares.back().current_a) > 1e-3 * current_a) {
      shares.push_back({current_a, 0});
    }
    if (i > 0) shares.back().ah += current_a * samples[i].elapsed_s / kSecondsPerHour;
  }
  std::sort(shares.begin(), shares.end(),
            [](auto& a, auto& b) { return a.current_a < b.current_a; });
  cc.level_a = shares.back().current_a;
  double ah = 0;
  double moment = 0;
  for (size_t low = 0, high = 0; high < shares.size(); ++high) {
    ah += shares[high].ah;
    moment += shares[high].ah * shares[high].current_a;
    for (; shares[low].current_a * (1 + 2 * kCcTolerance) < shares[high].current_a; ++low) {
      ah -= shares[low].ah;
      moment -= shares[low].ah * shares[low].current_a;
    }
    if (ah <= cc.level_ah) continue;
    cc.level_ah = ah;
    cc.level_a = moment / ah;
  }
}

Samples longest_run_at(double level_a, Samples samples) {
  Samples longest;
  for (size_t i = 0, start = 0; i < samples.size(); ++i) {
    if (!is_at_level(amps(samples[i]), level_a)) {
      start = i + 1;
    } else if (i + 1 - start > longest.size()) {
      longest = samples.subspan(start, i + 1 - start);
    }
  }
  return longest;
}

Crossing find_crossing(Samples run, double voltage_v) {
  Crossing at{0, 0};
  if (run.front().voltage_v >= voltage_v) return at;
  for (size_t i = 1; i < run.size(); ++i) {
    const double before = run[i - 1].voltage_v;
    const bool crosses = run[i].voltage_v >= voltage_v;
    const double share = crosses ? (voltage_v - before) / (run[i].voltage_v - before) : 1;
    at.time_s += share * run[i].elapsed_s;
    at.ah += share * step_ah(run, i);
    if (crosses) return at;
  }
  return {};
}

void find_dqdv_peak(Samples run, CcPhase& cc) {
  const auto [lowest, highest] = std::ranges::minmax(run, {}, &Sample::voltage_v);
  DqdvPeak peak(lowest.voltage_v, highest.voltage_v);
  for (size_t i = 1; i < run.size(); ++i)
    peak.add(run[i - 1].voltage_v, run[i].voltage_v, step_ah(run, i));
  std::tie(cc.dqdv_peak, cc.dqdv_peak_v) = peak.height_and_voltage();
}

CcPhase find_cc_phase(Samples samples, const VoltageWindow& window) {
  CcPhase cc;
  find_level(samples, cc);
  const Samples run = longest_run_at(cc.level_a, samples);
  if (run.empty()) return cc;
  cc.samples = static_cast<int32_t>(run.size());
  cc.opens_segment = &run.front() == &samples.front();
  cc.closes_segment = &run.back() == &samples.back();
  cc.start_v = run.front().voltage_v;
  for (size_t i = 1; i < run.size(); ++i) {
    cc.time_s += run[i].elapsed_s;
    cc.ah += step_ah(run, i);
  }
  cc.low = find_crossing(run, window.low_v);
  cc.high = find_crossing(run, window.high_v);
  if (cc.exists()) find_dqdv_peak(run, cc);
  return cc;
}

/// The time at the end in which the voltage holds and the current falls.
double constant_voltage_time(Samples samples) {
  constexpr double kHeldV = 0.025;
  size_t start = samples.size() - 1;
  double peak_a = amps(samples.back());
  while (start > 0 && std::abs(samples[start - 1].voltage_v - samples.back().voltage_v) <= kHeldV) {
    peak_a = std::max(peak_a, amps(samples[--start]));
  }
  if (amps(samples.back()) > 0.9 * peak_a) return 0;
  double time_s = 0;
  for (size_t i = samples.size() - 1; i > start && !is_at_level(amps(samples[i]), peak_a); --i) {
    time_s += samples[i].elapsed_s;
  }
  return time_s;
}

double unchanging_capacity(Samples samples) {
  double stated = kMissing;
  for (const Sample& sample : samples) {
    const double value = sample.counters[kCapacityCounter];
    if (std::isnan(value)) continue;
    if (!std::isnan(stated) && value != stated) return kMissing;
    stated = value;
  }
  return std::abs(stated);
}

void keep_higher_peak(CcPhase& cc, const CcPhase& other) {
  if (std::isnan(other.dqdv_peak) || other.dqdv_peak <= cc.dqdv_peak) return;
  cc.dqdv_peak = other.dqdv_peak;
  cc.dqdv_peak_v = other.dqdv_peak_v;
}

/// One run, which a step, a sheet or a file had cut in two.
void extend(CcPhase& cc, const CcPhase& later, double seam_s) {
  cc.time_s += seam_s;
  cc.ah += seam_s * cc.level_a / kSecondsPerHour;
  for (const auto end : {&CcPhase::low, &CcPhase::high}) {
    if (!std::isnan((cc.*end).time_s)) continue;
    cc.*end = {cc.time_s + (later.*end).time_s, cc.ah + (later.*end).ah};
  }
  cc.time_s += later.time_s;
  cc.ah += later.ah;
  cc.samples += later.samples;
  cc.closes_segment = later.closes_segment;
  keep_higher_peak(cc, later);
}

void join_cc(CcPhase& cc, const CcPhase& later, double seam_s) {
  const bool same_level = is_at_level(later.level_a, cc.level_a);
  const double level_ah = cc.level_ah + later.level_ah;
  if (same_level && cc.closes_segment && later.opens_segment && !std::isnan(seam_s)) {
    extend(cc, later, seam_s);
  } else if (same_level ? later.samples > cc.samples : later.level_ah > cc.level_ah) {
    cc = later;
  } else {
    cc.closes_segment = false;
  }
  if (same_level) cc.level_ah = level_ah;
}

}  // namespace

void Tally::add(const Sample& sample) {
  if (!std::isnan(sample.temperature_c)) {
    temperature_sum += sample.temperature_c;
    ++temperatures;
    if (!(temperature_max_c >= sample.temperature_c)) temperature_max_c = sample.temperature_c;
  }
  if (sample.resistance_ohm > 0) resistance_ohm = sample.resistance_ohm;
  for (size_t i = 0; i < kCounters; ++i) counted[i] += sample.gains[i];
}

void Tally::add(const Tally& later) {
  temperature_sum += later.temperature_sum;
  temperatures += later.temperatures;
  temperature_max_c = std::fmax(temperature_max_c, later.temperature_max_c);
  if (later.resistance_ohm > 0) resistance_ohm = later.resistance_ohm;
  for (size_t i = 0; i < kCounters; ++i) counted[i] += later.counted[i];
}

void CurrentSegment::absorb(const CurrentSegment& later) {
  join_cc(cc, later.cc, later.seam_s);
  curve.append(later.curve, ah);
  samples += later.samples;
  unseen_ah += later.unseen_ah;
  if (later.ah > ah) {
    stated_ah = later.stated_ah;
    rul = later.rul;
  }
  time_s += later.time_s;
  ah += later.ah;
  wh += later.wh;
  cv_time_s += later.cv_time_s;
  end_v = later.end_v;
  last_fall_v = later.last_fall_v;
  cycle = later.cycle;
  is_open = later.is_open;
  tally.add(later.tally);
}

[[gnu::flatten]] CurrentSegment summarise(Samples samples, bool has_seam, double tail_s,
                                          const VoltageWindow& window) {
  const Sample& first = samples.front();
  const Sample& last = samples.back();
  CurrentSegment segment{
      .start_v = first.voltage_v,
      .end_v = last.voltage_v,
      .cv_time_s = constant_voltage_time(samples),
      .stated_ah = unchanging_capacity(samples),
      .rul = last.rul,
      .cycle = first.cycle,
      .seam_s = has_seam ? first.elapsed_s : kMissing,
      .cc = find_cc_phase(samples, window),
      .is_negative = first.current_a < 0,
      .direction = first.state,
      .samples = static_cast<int32_t>(samples.size()),
      .start_time_s = first.time_s,
      .last_fall_v = samples[(samples.size() - 1) * 19 / 20].voltage_v - last.voltage_v};
  segment.unseen_ah = ((has_seam ? 0 : amps(first) * first.elapsed_s) +
                       amps(last) * std::min(tail_s, last.elapsed_s)) /
                      kSecondsPerHour;
  QvCurve::Sketcher sketcher(first.voltage_v - last.voltage_v, samples.size());
  const auto integrate = [&](const Sample& sample, double time_s) {
    segment.time_s += time_s;
    segment.ah += amps(sample) * time_s / kSecondsPerHour;
    segment.wh += amps(sample) * sample.voltage_v * time_s / kSecondsPerHour;
  };
  for (size_t i = 0; i < samples.size(); ++i) {
    segment.tally.add(samples[i]);
    if (i > 0) {
      integrate(samples[i - 1], samples[i].elapsed_s / 2);
      integrate(samples[i], samples[i].elapsed_s / 2);
    }
    sketcher.add(samples[i].voltage_v, segment.ah);
  }
  segment.curve = std::move(sketcher).finish();
  // The current starts and stops somewhere between two samples: take half of that interval, but
  // not half of a long pause in the record.
  const double second_s = samples[std::min<size_t>(1, samples.size() - 1)].elapsed_s;
  integrate(first, has_seam ? first.elapsed_s : std::min(first.elapsed_s / 2, second_s));
  integrate(last, std::min(tail_s / 2, last.elapsed_s));
  return segment;
}

void Scale::widen(const CurrentSegment& segment) {
  if (segment.ah < 0.1 * ah) return;
  current_a = std::max({current_a, segment.mean_a(), segment.cc.exists() ? segment.cc.level_a : 0});
  ah = std::max(ah, segment.ah);
}

bool Scale::is_noise(const CurrentSegment& segment) const {
  const double mean_a = segment.mean_a();
  const bool moves_nothing = mean_a < 0.005 * current_a && std::abs(segment.swing_v()) < 0.05;
  return mean_a < 0.02 * current_a && (segment.ah < 0.003 * ah || moves_nothing);
}

}  // namespace batteryrul::data
