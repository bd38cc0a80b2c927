#include "batteryrul/samples/life_tokens.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "batteryrul/core/statistics.h"
#include "comparison.h"

namespace batteryrul::samples {
namespace {

using formulas::kLargestInput, formulas::TokenKind;

constexpr int64_t kNearestPrecedents = kLifeTokens - 3;

/// Fills one token from the front. Its last values say which kind it is. The factors and shifts of
/// the values bring them near 0 and a spread of 1, since they are not scaled.
class Token {
 public:
  Token(std::vector<float>& rows, TokenKind kind) {
    rows.resize(rows.size() + kLifeTokenWidth);
    const std::span<float> all = std::span(rows).last(kLifeTokenWidth);
    all[place_of_mark(kind)] = 1;
    free_ = all.first(kLifeTokenWidth - 4);
  }

  Token& operator<<(double value) {
    if (free_.empty()) throw std::logic_error("a token is overfull");
    free_.front() = std::isnan(value) ? 0 : std::clamp(value, -kLargestInput, kLargestInput);
    free_ = free_.subspan(1);
    return *this;
  }

 private:
  std::span<float> free_;
};

double spread_size(double variance) {
  return std::log(std::sqrt(std::max(variance, 0.0)) + 0.02) + 2;
}

/// What all the spent cells say together: ridge regression on their standings, which weighs the
/// `nearest` most, read off at the running cell's.
void add_regression(Token& token, std::span<const Comparison> comparisons,
                    Analogue Comparison::*which, size_t nearest, double penalty) {
  std::vector<double> distances;
  for (const Comparison& each : comparisons) distances.push_back((each.*which).distance());
  std::vector<double> weights = distances;
  const auto edge = distances.begin() + std::min(nearest, distances.size()) - 1;
  std::ranges::nth_element(distances, edge);
  const double reach = *edge + 0.01;
  for (double& weight : weights) weight = std::exp(-weight * weight / (reach * reach) * 1.5);

  const double total = std::reduce(weights.begin(), weights.end());
  Standing centre = Standing::Zero();
  double mean_rul = 0;
  for (size_t i = 0; i < weights.size(); ++i) {
    centre += weights[i] / total * (comparisons[i].*which).difference;
    mean_rul += weights[i] / total * (comparisons[i].*which).rul;
  }
  using Gram = Eigen::Matrix<double, Standing::SizeAtCompileTime, Standing::SizeAtCompileTime>;
  Gram gram = Gram::Identity() * penalty;
  Standing moments = Standing::Zero();
  double scatter = 0;
  for (size_t i = 0; i < weights.size(); ++i) {
    const Standing x = (comparisons[i].*which).difference - centre;
    const double y = (comparisons[i].*which).rul - mean_rul;
    gram.noalias() += weights[i] * x * x.transpose();
    moments += weights[i] * y * x;
    scatter += weights[i] * y * y;
  }
  const auto solver = gram.llt();
  const Standing slopes = solver.solve(moments);
  token << mean_rul << mean_rul - slopes.dot(centre)
        << spread_size((scatter - slopes.dot(moments)) / total)
        << std::log(centre.dot(solver.solve(centre)) + 0.05) / 2;
}

/// The spent cells' RULs, each weighed by how closely its curve lies to the running cell's.
void add_weighted_mean(Token& token, std::span<const Comparison> comparisons, double Misfit::*which,
                       double sharpness) {
  double total = 0;
  double squares = 0;
  double by_age = 0;
  double by_age_squared = 0;
  double by_fade = 0;
  for (const Comparison& each : comparisons) {
    const double weight = std::exp(-sharpness * each.misfit.*which);
    total += weight;
    squares += weight * weight;
    by_age += weight * each.by_age.rul;
    by_age_squared += weight * each.by_age.rul * each.by_age.rul;
    by_fade += weight * each.by_fade.rul;
  }
  by_age /= total;
  token << by_age << by_fade / total << spread_size(by_age_squared / total - by_age * by_age)
        << std::log(total * total / squares) / 2;
}

void append_fleet(std::vector<float>& rows, std::span<const Comparison> comparisons, double age) {
  Token token(rows, TokenKind::kFleet);
  if (comparisons.empty()) return;
  token << 1 << std::log(comparisons.size()) / 2;
  for (const auto which : {&Comparison::by_age, &Comparison::by_fade}) {
    add_regression(token, comparisons, which, 12, 0.3);
    add_regression(token, comparisons, which, 60, 0.1);
  }
  for (const double sharpness : {2.0, 5.0}) {
    for (const auto which : {&Misfit::level, &Misfit::shape})
      add_weighted_mean(token, comparisons, which, sharpness);
  }
  std::vector<double> lives;
  std::vector<double> scaled;
  for (const Comparison& each : comparisons) {
    lives.push_back(std::log(each.precedent->life / age));
    scaled.push_back(each.by_fade.rul);
  }
  token << 4 * standard_deviation(lives) << 4 * standard_deviation(scaled);
  for (const double share : {0.1, 0.5, 0.9})
    token << quantile(lives, share) << quantile(scaled, share);
}

void append_precedent(std::vector<float>& rows, const Comparer& comparer,
                      const Comparison& comparison, double age) {
  const Standing& own = comparer.standing();
  const double life = comparison.precedent->life;
  const auto [by_shape, stretched] = comparer.by_shape(*comparison.precedent);
  Token token(rows, TokenKind::kPrecedent);
  token << 1 << own[kFadePlace] / 3 - 1 << own[kRatePlace] / 3 - 1 << own[kLinePlace]
        << std::log(life / age) << learned_rul(life - age, age) << comparison.misfit.level
        << comparison.misfit.shape << stretched.level << stretched.shape;
  for (const Analogue* each : {&comparison.by_age, &comparison.by_fade, &by_shape}) {
    token << each->rul << std::log(each->distance() + 0.05)
          << each->rul - each->difference[kLinePlace];
    for (const double value : each->difference) token << std::asinh(2 * value);
  }
}

void append_token(std::vector<float>& rows, TokenKind kind, const std::vector<double>& values) {
  Token token(rows, kind);
  for (const double value : values) token << value;
}

/// An error counts as a share of the life, so the best single answer is the median in which each
/// life weighs by its inverse. It lies a little on the safe side of the plain one.
double weighted_median(std::span<const double> rising_ruls, double age) {
  const auto half_weight = [&](size_t i) { return 0.5 / (age + rising_ruls[i]); };
  double left = 0;
  for (size_t i = 1; i < rising_ruls.size(); ++i) left += half_weight(i);
  for (size_t i = 1; i < rising_ruls.size(); ++i) {
    const double step = half_weight(i - 1) + half_weight(i);
    if (left <= step) return std::lerp(rising_ruls[i - 1], rising_ruls[i], left / step);
    left -= step;
  }
  return rising_ruls.back();
}

}  // namespace

void LifeQuestion::offer(const FadeCurve& spent) {
  const std::optional<double> life = spent.reaches(threshold);
  if (life > 0) precedents.push_back({&spent, *life});
}

void LifeQuestion::append_tokens(std::vector<float>& rows) const {
  const Comparer comparer(*this);
  const std::vector<Comparison> comparisons = comparer.all();
  for (size_t i = 0; i < kNearestPrecedents; ++i) {
    if (i < comparisons.size()) {
      append_precedent(rows, comparer, comparisons[i], own.age());
    } else {
      rows.resize(rows.size() + kLifeTokenWidth);
    }
  }
  append_fleet(rows, comparisons, own.age());
  const formulas::Outline<double> outline = outline_of(own);
  append_token(rows, TokenKind::kShape, shape_values(outline));
  append_token(rows, TokenKind::kState, state_values(outline, threshold, precedents.size()));
}

double learned_rul(double rul, double age) {
  return formulas::learned(rul / age);
}

double rul_of_learned(double learned, double age) {
  return age * formulas::in_ages(learned);
}

LifeAnswer LifeAnswer::of(std::span<const float> quantiles, double age) {
  std::vector<double> ruls;
  for (const float value : quantiles) ruls.push_back(rul_of_learned(value, age));
  std::ranges::sort(ruls);
  // The upper tail is long, so a band that gives up a little of it is much shorter, and one that
  // keeps all of the lower tail warns of a knee.
  return {weighted_median(ruls, age), ruls.front(), std::midpoint(ruls.end()[-2], ruls.back())};
}

}  // namespace batteryrul::samples
