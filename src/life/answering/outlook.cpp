#include "outlook.h"

namespace batteryrul::life {
namespace {

std::vector<double> chosen_answer(std::span<const double> outputs, int64_t peers) {
  const auto chosen = outputs.subspan(peers > 0 ? kOutputsOfAnAnswer : 0, kOutputsOfAnAnswer);
  return {chosen.begin(), chosen.end()};
}

}  // namespace

Glance::Glance(const Curve& own, std::span<const double> outputs, int64_t of_peers)
    : age(own.age),
      start(own.start),
      now(own.now()),
      peers(of_peers),
      fan(chosen_answer(outputs, peers)) {}

std::vector<double> Outlook::times_to(std::span<const double> sohs, const TimesOf& times_of,
                                      bool is_upper_bound) const {
  std::vector<double> log_lives(sohs.size());
  std::vector<double> lefts(sohs.size());
  for (const Glance& glance : glances_) {
    const Fan<double>::Times times = times_of(glance.fan);
    for (size_t i = 0; i < sohs.size(); ++i) {
      lefts[i] = glance.left(times, sohs[i], is_upper_bound);
      log_lives[i] += std::log(glance.age + lefts[i]) / glances_.size();
    }
  }
  for (size_t i = 0; i < sohs.size(); ++i)
    lefts[i] = steadied(log_lives[i], glances_.back().age, lefts[i]);
  return lefts;
}

std::vector<eval::Forecast> Outlook::forecasts(std::span<const double> sohs,
                                               const eval::Calibration* calibration,
                                               double level) const {
  const Glance& last = glances_.back();
  const auto stretched = [&](double lengths) {
    return times_to(
        sohs, [lengths](const Fan<double>& fan) { return fan.stretched(lengths); }, lengths > 0);
  };
  const std::vector<double> centres = times_to(sohs, &Fan<double>::centre, false);
  const std::vector<double> lows = times_to(sohs, &Fan<double>::low, false);
  const std::vector<double> highs = times_to(sohs, &Fan<double>::high, true);
  std::vector<eval::Forecast> made;
  for (size_t i = 0; i < sohs.size(); ++i)
    made.push_back(
        {.predicted = {{centres[i]}}, .band = eval::Band{lows[i], highs[i], last.age, last.peers}});
  if (calibration == nullptr) return made;
  const double lengths = calibration->band_allowance(level, last.peers > 0);
  const std::vector<double> lowers = stretched(-lengths);
  const std::vector<double> uppers = stretched(lengths);
  for (size_t i = 0; i < sohs.size(); ++i) {
    made[i].lower = {std::min(lowers[i], centres[i])};
    made[i].upper = {std::max(uppers[i], centres[i])};
  }
  return made;
}

void Outlook::allow_for(const Outlook& earlier) {
  for (Glance& glance : glances_) {
    std::vector<double> sohs;
    sohs.reserve(kDrops);
    for (const double drop : kDropSizes) sohs.push_back(glance.start * (glance.now - drop));
    const std::vector<double> times = earlier.times_to(sohs, &Fan<double>::high, true);
    for (int i = 0; i < kDrops; ++i) {
      const double latest = earlier.glances_.back().age + times[i];
      glance.fan.high[i] = std::max(glance.fan.high[i], learned(latest / glance.age - 1));
    }
  }
}

void Outlook::allow_for(double rate) {
  for (Glance& glance : glances_) {
    for (int i = 0; i < kDrops; ++i)
      glance.fan.low[i] =
          std::min(glance.fan.low[i], learned(kDropSizes[i] * glance.start / rate / glance.age));
  }
}

}  // namespace batteryrul::life
