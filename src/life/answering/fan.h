#pragma once

#include "batteryrul/eval/learned_band.h"
#include "formulas.h"

namespace batteryrul::life {

/// One answer of the network, put in order: no quantile passes a higher one, and no time falls as
/// the drop grows. So a lower threshold never gives a shorter life. A Number is as in formulas.h.
template <typename Number>
struct Fan {
  /// For each drop, as the model learns times.
  using Times = std::vector<Number>;

  /// From [kDrops, kQuantiles] outputs.
  explicit Fan(const std::vector<Number>& outputs) {
    using std::max, std::min;
    for (size_t at = 0; at < outputs.size(); at += kQuantiles) {
      centre.push_back(at == 0 ? outputs[1] : max(outputs[at + 1], centre.back()));
      low.push_back(min(outputs[at], centre.back() - kShortest));
      high.push_back(max(outputs[at + 2], centre.back() + kShortest));
    }
  }

  /// The times that lie so many lengths of the band above the centre, or below it.
  Times stretched(double lengths) const {
    using std::max, std::min;
    Times times;
    for (size_t i = 0; i < centre.size(); ++i) {
      times.push_back(centre[i] + (lengths > 0 ? eval::tamed_rise(lengths * (high[i] - centre[i]))
                                               : lengths * (centre[i] - low[i])));
      if (i > 0 && lengths > 0) times[i] = max(times[i], times[i - 1]);
    }
    for (size_t i = times.size() - 1; i > 0 && lengths < 0; --i)
      times[i - 1] = min(times[i - 1], times[i]);
    return times;
  }

  /// The time left, in ages, for a cell that is `room` above its threshold. An upper bound stays
  /// open at the threshold, as the level is known no better than to the least drop.
  static Number left(const Times& times, const Number& room, bool is_upper_bound) {
    using std::clamp, std::log, std::max;
    const Number place = log(max(room, kLeastDrop) / kLeastDrop) / std::log(kDropRatio);
    // Past the last drop, time grows in proportion to it.
    Number time = times.front() + max(place - (kDrops - 1.0), 0.0) * std::log(kDropRatio);
    for (int i = 1; i < kDrops; ++i)
      time = time + clamp(place - (i - 1.0), 0.0, 1.0) * (times[i] - times[i - 1]);
    return in_ages(time) * (is_upper_bound ? clamp(room / (2 * kLeastDrop) + 0.5, 0.25, 1.0)
                                           : clamp(room / kLeastDrop, 0.0, 1.0));
  }

  static constexpr double kShortest = 0.01;
  Times low;
  Times centre;
  Times high;
};

}  // namespace batteryrul::life
