#include "batteryrul/eval/calibration.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "batteryrul/core/text.h"
#include "batteryrul/eval/learned_band.h"

namespace batteryrul::eval {
namespace {

constexpr int64_t kQuantileSteps = 400;
// Of the mean RUL. It keeps an interval open at the end of life, where a ratio would shut it.
constexpr double kOffsetShare = 0.05;
constexpr double kRounding = 1e-9;
constexpr int32_t kAided = 0;
constexpr int32_t kUnaided = 1;

/// A new cell is as likely to hold any rank among `count` others, so the level is raised by one.
double share_needed(double level, int64_t count) {
  return level * (count + 1) / count;
}

/// Of weighted errors, the least that each share of the weight does not exceed.
std::vector<double> weighted_quantiles(std::vector<std::pair<float, float>> errors) {
  std::sort(errors.begin(), errors.end());
  double total = 0;
  for (const auto& [error, weight] : errors) total += weight;
  std::vector<double> quantiles;
  double below = 0;
  for (const auto& [error, weight] : errors) {
    below += weight;
    while (std::ssize(quantiles) < kQuantileSteps &&
           std::ssize(quantiles) <= (below / total + kRounding) * kQuantileSteps)
      quantiles.push_back(error);
  }
  quantiles.resize(kQuantileSteps + 1, errors.back().first);
  return quantiles;
}

double allowance_among(const std::vector<double>& quantiles, double level, int64_t count) {
  if (quantiles.empty()) return NAN;
  const double place = std::min(share_needed(level, count), 1.0) * (quantiles.size() - 1);
  return quantiles[static_cast<size_t>(std::max(0.0, std::ceil(place - kRounding)))];
}

LearnedBand<double> learned_band(const Band& band, double prediction, bool is_whole) {
  return {prediction, band.low, band.high, band.age, is_whole};
}

double untamed_rise(double rise) {
  return std::max(rise, kFarRise + (rise - kFarRise) / kKeptOfAFarRise);
}

/// The few labs that are held out say nothing sure of rarer errors.
constexpr double kHighestSupportedLevel = 0.95;

/// The distribution of signed errors: without steps, and past the supported levels with the tails
/// of a logistic distribution.
class WholeErrors {
 public:
  explicit WholeErrors(std::span<const double> quantiles) : quantiles_(quantiles) {}

  double at(double share) const {
    const double supported = std::clamp(share, kTail, 1 - kTail);
    return measured(supported) + (logit(share) - logit(supported)) * scale_towards(supported);
  }

  double share_below(double error) const {
    const double place = std::ranges::upper_bound(quantiles_, error) - quantiles_.begin();
    const double steps = quantiles_.size() - 1.0;
    if (place > kTail * steps && place <= (1 - kTail) * steps) {
      const double above = quantiles_[place];
      return (place - (above - error) / (above - quantiles_[place - 1])) / steps;
    }
    const double edge = 2 * place < steps ? kTail : 1 - kTail;
    return 1 / (1 + std::exp(-logit(edge) - (error - measured(edge)) / scale_towards(edge)));
  }

  /// The size that this share of the errors stays within.
  double size_at(double level) const {
    constexpr int kHalvings = 24;
    double least = 0;
    double most = std::max(at((1 + level) / 2), -at((1 - level) / 2));
    for (int i = 0; i < kHalvings; ++i) {
      const double size = (least + most) / 2;
      (share_below(size) - share_below(-size) < level ? least : most) = size;
    }
    return most;
  }

 private:
  static constexpr double kTail = (1 - kHighestSupportedLevel) / 2;
  static double logit(double share) { return std::log(share / (1 - share)); }

  double measured(double share) const {
    const double place = share * (quantiles_.size() - 1);
    const auto below = static_cast<size_t>(place);
    return std::lerp(quantiles_[below], quantiles_[below + 1], place - below);
  }

  double scale_towards(double share) const {
    constexpr double kLeast = 0.01;
    const double edge = share < 0.5 ? kTail : 1 - kTail;
    return std::max((measured(edge) - measured(0.5)) / logit(edge), kLeast);
  }

  std::span<const double> quantiles_;
};

}  // namespace

double Calibration::allowance(double level) const {
  return allowance_among(quantiles, level, count);
}

double Calibration::band_allowance(double level, bool is_aided) const {
  const std::vector<double>& errors = is_aided ? quantiles : unaided_quantiles;
  return has_whole_bands && errors.size() > 1 ? WholeErrors(errors).size_at(level)
                                              : allowance_among(errors, level, count);
}

double Calibration::lengths_at(double share, bool is_aided) const {
  const std::vector<double>& errors = is_aided ? quantiles : unaided_quantiles;
  if (has_whole_bands && errors.size() > 1) return WholeErrors(errors).at(share);
  return std::copysign(band_allowance(std::abs(2 * share - 1), is_aided), share - 0.5);
}

double Calibration::scale_of(size_t step) const {
  return step_scales.empty() ? std::sqrt(step + 1.0) : step_scales.at(step);
}

Forecast Calibration::widened(Forecast forecast, double level) const {
  forecast.lower = forecast.upper = forecast.predicted.front();
  if (const std::optional<Band>& band = forecast.band) {
    const auto [lower, upper] = learned_band(*band, forecast.lower.front(), has_whole_bands)
                                    .interval(band_allowance(level, band->precedents > 0));
    forecast.lower = {lower};
    forecast.upper = {upper};
    return forecast;
  }
  for (size_t step = 0; step < forecast.lower.size(); ++step) {
    const double error = allowance(level) * scale_of(step);
    const double value = forecast.lower[step];
    forecast.lower[step] = offset > 0
                               ? std::clamp((value + offset) / std::exp(error) - offset, 0.0, value)
                               : value - error;
    forecast.upper[step] =
        offset > 0 ? std::max((value + offset) * std::exp(error) - offset, value) : value + error;
  }
  return forecast;
}

Calibration Calibration::blended_with(const Calibration& former) const {
  constexpr double kCellsThatTheFormerIsWorth = 10;
  Calibration blend = former;
  if (evidence > Evidence::kHeldOutCells || quantiles.size() != former.quantiles.size())
    return blend;
  for (size_t i = 0; i < quantiles.size(); ++i) {
    blend.quantiles[i] =
        std::lerp(former.quantiles[i], quantiles[i], count / (count + kCellsThatTheFormerIsWorth));
  }
  return blend;
}

std::optional<Caveat> Calibration::caveat(double level) const {
  if (evidence == Evidence::kTrainingWindows)
    return Caveat{"calibrated on training data", "the intervals are too narrow"};
  if (evidence == Evidence::kHeldOutWindows) {
    return Caveat{"too few cells to calibrate (none held out)",
                  "the intervals come from windows of the training cells, and may be too narrow"};
  }
  if (has_whole_bands && level > kHighestSupportedLevel + kRounding) {
    return Caveat{
        concat("too few labs to confirm a level above ", 100 * kHighestSupportedLevel, "%"),
        "the ends of the intervals follow a rule, and not measured errors"};
  }
  if (share_needed(level, count) <= 1 + kRounding) return std::nullopt;
  return Caveat{concat("too few cells to calibrate (", count, " held out of the ",
                       exact_text(std::ceil(level / (1 - level) - kRounding)), " that ",
                       rounded_text(100 * level), "% needs)"),
                "the intervals allow for the largest error seen, and may still be too narrow"};
}

void Calibrator::add(const Forecast& forecast, Evidence evidence) {
  if (evidence > evidence_) return;
  if (std::exchange(evidence_, evidence) != evidence) {
    errors_.clear();
    windows_ = 0;
  }
  ++windows_;
  if (const std::optional<Band>& band = forecast.band) {
    const auto learned = learned_band(*band, forecast.predicted.front().front(), has_whole_bands_);
    const double error = samples::learned_rul(forecast.actual.front(), band->age) - learned.centre;
    const double signed_lengths =
        error > 0 ? (has_whole_bands_ ? untamed_rise(error) : error) / learned.above
                  : error / learned.below;
    const double lengths = has_whole_bands_ ? signed_lengths : std::abs(signed_lengths);
    if (std::isfinite(lengths)) {
      errors_[forecast.cell].push_back(
          {band->precedents > 0 ? kAided : kUnaided, 0, static_cast<float>(lengths)});
    }
    return;
  }
  for (int32_t step = 0; step < std::ssize(forecast.actual); ++step) {
    const auto excess =
        static_cast<float>(forecast.predicted.front()[step] - forecast.actual[step]);
    if (std::isfinite(excess))
      errors_[forecast.cell].push_back({step, static_cast<float>(forecast.actual[step]), excess});
  }
}

Calibration Calibrator::of_bands(Calibration result, const std::set<std::string>& except) const {
  for (const int32_t kind : {kAided, kUnaided}) {
    std::vector<std::pair<float, float>> weighted;
    for (const auto& [cell, errors] : errors_) {
      const auto count = except.contains(cell) ? 0 : std::ranges::count(errors, kind, &Error::step);
      for (const Error& error : errors) {
        if (count > 0 && error.step == kind) weighted.emplace_back(error.excess, 1.0 / count);
      }
    }
    if (weighted.empty()) continue;
    (kind == kAided ? result.quantiles : result.unaided_quantiles) =
        weighted_quantiles(std::move(weighted));
  }
  if (result.quantiles.empty()) result.quantiles = result.unaided_quantiles;
  if (result.unaided_quantiles.empty()) result.unaided_quantiles = result.quantiles;
  return result;
}

Calibration Calibrator::finish(const std::set<std::string>& except) const {
  const int64_t cells = std::ranges::count_if(
      errors_, [&](const auto& entry) { return !except.contains(entry.first); });
  Calibration result{evidence_, evidence_ == Evidence::kHeldOutCells ? cells : windows_};
  result.has_whole_bands = has_whole_bands_;
  if (cells == 0) return result;
  if (has_bands_) return of_bands(std::move(result), except);
  const auto for_each_error = [&](const auto& visit) {
    for (const auto& [cell, errors] : errors_) {
      if (except.contains(cell)) continue;
      for (const Error& error : errors) visit(error, 1.0 / errors.size() / cells);
    }
  };
  if (is_rul_) {
    for_each_error([&](const Error& e, double weight) { result.offset += weight * e.actual; });
    result.offset = std::max(kOffsetShare * result.offset, kRounding);
  }
  const auto size_of = [&](const Error& e) -> double {
    if (!is_rul_) return std::abs(e.excess);
    const double predicted = std::max(0.F, e.actual + e.excess);
    return std::abs(
        std::log((predicted + result.offset) / (std::max(0.F, e.actual) + result.offset)));
  };

  // The floor serves a step that was predicted exactly.
  result.step_scales.assign(scaled_steps_, 1e-30);
  if (scaled_steps_ > 0) {
    for_each_error([&](const Error& e, double weight) {
      result.step_scales[e.step] += weight * scaled_steps_ * size_of(e);
    });
  }
  std::vector<std::pair<float, float>> weighted;
  for_each_error([&](const Error& e, double weight) {
    weighted.emplace_back(size_of(e) / result.scale_of(e.step), weight);
  });
  result.quantiles = weighted_quantiles(std::move(weighted));
  return result;
}

}  // namespace batteryrul::eval
