#include "cell_life.h"

#include "batteryrul/eval/learned_band.h"
#include "eval/distributions.h"

namespace batteryrul::assessment {
namespace {

constexpr double kHighestScore = 4;
constexpr double kScoreStep = 0.125;
constexpr auto kScoreSteps = static_cast<size_t>(2 * kHighestScore / kScoreStep);

void take_ending(CellLife& cell, const data::Ending& ending) {
  using Kind = data::Ending::Kind;
  if (cell.state == State::kSpent) return;
  if (ending.kind == Kind::kUnconfirmed) cell.unconfirmed_end = ending.age;
  if (ending.kind == Kind::kStopped) cell.state = State::kStopped;
  if (ending.kind == Kind::kStopped || ending.kind == Kind::kRunning)
    cell.lasted = std::fmax(cell.lasted, ending.age);
}

}  // namespace

LifeDistribution::LifeDistribution(const std::function<double(double)>& life_at) {
  for (size_t i = 0; i <= kScoreSteps; ++i) {
    const double life = life_at(i * kScoreStep - kHighestScore);
    lives_.push_back(i > 0 ? std::max(life, lives_.back()) : life);
  }
}

LifeDistribution LifeDistribution::of(const eval::Forecast& forecast,
                                      const eval::Calibration& calibration) {
  if (!forecast.band) return {};
  const eval::Band& band = *forecast.band;
  const eval::LearnedBand<double> learned(forecast.predicted[0][0], band.low, band.high, band.age,
                                          calibration.has_whole_bands);
  return LifeDistribution([&](double score) {
    const double lengths = calibration.lengths_at(eval::normal_share(score), band.precedents > 0);
    const auto [shorter, longer] = learned.interval(std::abs(lengths));
    return forecast.cycle + (lengths < 0 ? shorter : longer);
  });
}

double LifeDistribution::at_score(double score) const {
  if (lives_.size() < 2) return exists() ? lives_.front() : NAN;
  const double place = std::clamp((score + kHighestScore) / kScoreStep, 0.0, 1.0 * kScoreSteps);
  const size_t below = std::min(static_cast<size_t>(place), kScoreSteps - 1);
  return std::lerp(lives_[below], lives_[below + 1], place - below);
}

double LifeDistribution::score_of(double age) const {
  if (!exists()) return NAN;
  const size_t above = std::ranges::lower_bound(lives_, age) - lives_.begin();
  if (above == 0 || above == lives_.size()) return above == 0 ? -INFINITY : INFINITY;
  const double short_of = (lives_[above] - age) / (lives_[above] - lives_[above - 1]);
  return (above - short_of) * kScoreStep - kHighestScore;
}

double LifeDistribution::chance_of_lasting(double age) const {
  return eval::normal_share(-score_of(age));
}

LifeDistribution LifeDistribution::logarithm() const {
  constexpr double kShortestLife = 1e-3;
  LifeDistribution logs = *this;
  for (double& life : logs.lives_) life = std::log(std::max(life, kShortestLife));
  return logs;
}

const char* name_of(State state) {
  return std::array{"running", "spent", "planned", "stopped"}.at(static_cast<size_t>(state));
}

const char* name_of(Verdict verdict) {
  return std::array{"continue", "will fail", "will pass", "failed", "passed", "stopped"}.at(
      static_cast<size_t>(verdict));
}

CellLife CellLife::of(const samples::Series& series, const eval::Forecast& forecast,
                      const eval::Calibration& calibration) {
  const bool is_spent = forecast.is_spent;
  int64_t alive = series.size() - 1;
  while (alive > 0 && series.is_low_at(alive)) --alive;
  CellLife cell{
      .name = series.name,
      .state = is_spent ? State::kSpent : State::kRunning,
      .age = forecast.cycle,
      .soh = forecast.soh,
      .lasted = is_spent ? forecast.end_of_life : series.cycles[alive],
      .end = {forecast.end_of_life,
              is_spent ? forecast.earliest_end
                       : std::min(forecast.earliest_end,
                                  alive + 1 < series.size() ? series.cycles[alive] : INFINITY),
              forecast.latest_end},
      .life = is_spent ? LifeDistribution(forecast.end_of_life)
                       : LifeDistribution::of(forecast, calibration),
      .notes = forecast.notes,
      .conditions = series.conditions,
      .series = &series,
      .is_evidence = series.copy_of.empty()};
  take_ending(cell, series.ending);
  if (cell.lasted > cell.age && !is_spent) {
    // It was stopped after its last row.
    for (double* age : {&cell.end.value, &cell.end.lower, &cell.end.upper})
      *age = std::max(*age, cell.lasted);
  }
  return cell;
}

CellLife CellLife::of(const samples::SkippedCell& skipped) {
  const data::Ending& ending = skipped.ending;
  CellLife cell{.name = skipped.name,
                .age = std::isnan(skipped.lasted) ? skipped.last_cycle : skipped.lasted,
                .soh = skipped.soh,
                .lasted = std::fmax(skipped.lasted, 0),
                .conditions = skipped.conditions};
  if (!ending.reason.empty() && ending.kind != data::Ending::Kind::kRunning)
    cell.notes.push_back(ending.reason);
  if (ending.kind == data::Ending::Kind::kFailed) {
    cell.state = State::kSpent;
    cell.lasted = ending.age;
    cell.end = {ending.age, ending.age, ending.age};
    cell.life = LifeDistribution(ending.age);
  }
  take_ending(cell, ending);
  cell.is_evidence = cell.lasted > 0;
  // So much wear says more than the other cells can. Fade may go as the root of age, or its cube.
  constexpr double kTellingWear = 0.3;
  if (cell.state != State::kSpent && skipped.wear >= kTellingWear && skipped.wear < 1) {
    cell.life = LifeDistribution([&](double score) {
      return cell.lasted * std::pow(skipped.wear, -std::exp(0.55 * score));
    });
  }
  return cell;
}

double CellLife::chance_of_passing(double spec) const {
  if (lasted >= spec) return 1;
  if (!std::isnan(unconfirmed_end))
    return life.chance_of_lasting(spec) / (unconfirmed_end < spec ? 2 : 1);
  // Its low rows may be the beginning of the end, or a dip.
  return state == State::kRunning && age >= spec ? 0.5 : life.chance_of_lasting(spec);
}

Verdict CellLife::verdict(double spec, double confidence) const {
  if (lasted >= spec) return Verdict::kPassed;
  if (state == State::kSpent) return Verdict::kFailed;
  if (state == State::kStopped) return Verdict::kStopped;
  if (series == nullptr || !std::isnan(unconfirmed_end)) return Verdict::kContinue;
  const double chance = chance_of_passing(spec);
  return chance >= confidence       ? Verdict::kWillPass
         : 1 - chance >= confidence ? Verdict::kWillFail
                                    : Verdict::kContinue;
}

std::string CellLife::condition(const std::string& column) const {
  const auto found = std::ranges::find(conditions, column, &data::Condition::name);
  return found == conditions.end() ? "" : found->text;
}

}  // namespace batteryrul::assessment
