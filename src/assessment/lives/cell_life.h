#pragma once

#include <array>
#include <functional>

#include "batteryrul/eval/calibration.h"
#include "batteryrul/samples/series.h"

/// From the answers for single cells to the decisions of a test.
namespace batteryrul::assessment {

/// The whole distribution of the age at which a life ends. A score is a share of the distribution,
/// on the scale of a standard normal one.
class LifeDistribution {
 public:
  /// Of a life that nothing is known of.
  LifeDistribution() = default;
  explicit LifeDistribution(double known_life) : lives_(1, known_life) {}
  explicit LifeDistribution(const std::function<double(double score)>& life_at);

  /// Of a running cell whose forecast has a band.
  static LifeDistribution of(const eval::Forecast& forecast, const eval::Calibration& calibration);

  bool exists() const { return !lives_.empty(); }
  bool is_exact() const { return lives_.size() == 1; }
  double at_score(double score) const;
  /// Infinite for an age that lies outside the distribution.
  double score_of(double age) const;
  double chance_of_lasting(double age) const;
  /// That of the logarithm of life.
  LifeDistribution logarithm() const;

 private:
  /// At even steps of the score.
  std::vector<double> lives_;
};

enum class State : uint8_t { kRunning, kSpent, kPlanned, kStopped };
inline constexpr std::array kStates = {State::kRunning, State::kSpent, State::kStopped,
                                       State::kPlanned};

enum class Verdict : uint8_t { kContinue, kWillFail, kWillPass, kFailed, kPassed, kStopped };

const char* name_of(State state);
const char* name_of(Verdict verdict);

/// An estimate with its interval.
struct Range {
  double value = NAN;
  double lower = NAN;
  double upper = NAN;
};

/// What is known and expected of one cell.
struct CellLife {
  std::string name;
  State state = State::kRunning;
  /// At its last row.
  double age = NAN;
  double soh = NAN;
  /// The age that it has certainly reached alive.
  double lasted = 0;
  Range end;
  LifeDistribution life;
  std::vector<std::string> notes;
  data::Conditions conditions;
  /// Null if it has no record to answer from.
  const samples::Series* series = nullptr;
  /// Whether it adds to what is known of the others: it has been tested, and is no copy.
  bool is_evidence = false;
  /// Where its life would end if the sudden fall in its newest row were real; else NaN.
  double unconfirmed_end = NAN;

  /// From the forecast at the last row of the series, which must outlive the result.
  static CellLife of(const samples::Series& series, const eval::Forecast& forecast,
                     const eval::Calibration& calibration);

  /// Of a cell that is too short to forecast, or comes from a table of lives. Unless it has failed,
  /// it has no life yet.
  static CellLife of(const samples::SkippedCell& skipped);

  /// Whether all that counts of its life is that it is longer than `lasted`.
  bool is_censored() const {
    return state == State::kStopped || (state == State::kRunning && series == nullptr);
  }

  /// NaN if nothing is known of its life.
  double chance_of_passing(double spec) const;
  /// Ahead of time, it needs a forecast from the cell's own record, and a chance of `confidence`.
  Verdict verdict(double spec, double confidence) const;
  /// Empty if it has no such condition.
  std::string condition(const std::string& column) const;
};

}  // namespace batteryrul::assessment
