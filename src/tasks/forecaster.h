#pragma once

#include <memory>

#include "batteryrul/eval/baselines.h"
#include "batteryrul/eval/calibration.h"
#include "batteryrul/eval/scores.h"
#include "batteryrul/samples/encoding.h"

namespace batteryrul::tasks {

/// A trained model, from scaled inputs to scaled outputs.
using Predict = std::function<std::vector<float>(const samples::SampleSet&)>;

/// One member of a run.
struct Answerer {
  const samples::Encoding* encoding;
  const eval::NaiveBaselines* naive;
  Predict model;
  Predict ridge;
};

/// The arguments of eval::NaiveBaselines::predict().
struct NaiveQuestion {
  const samples::Series& series;
  int64_t last;
  int64_t history;
  int64_t steps;
  const samples::SpentCells& others;
};

/// Who answers, and where the forecasts go.
struct Sitting {
  const samples::Task& task;
  std::vector<Answerer> members;
  bool with_baselines = false;
  /// Each forecast carries its split and its fold.
  eval::Forecast label;
  eval::ForecastSink sink;
  /// The cells that answers may draw on.
  samples::SpentCells others;
  /// If given, forecasts get their intervals at `level`.
  const eval::Calibration* calibration = nullptr;
  double level = eval::kDefaultLevel;
  /// So many may ask the members at once.
  size_t threads = 1;
};

/// Why an answer may be wrong, a clause each.
struct Doubts {
  std::vector<std::string> clauses;
  /// What the reader should do about them.
  const char* advice;
};

/// Answers with the mean of some members.
class Forecaster {
 public:
  explicit Forecaster(Sitting sitting) : sitting_(std::move(sitting)) {}
  virtual ~Forecaster() = default;

  /// A forecast for each window of one cell.
  virtual void forecast(const samples::Series& series,
                        std::span<const samples::Window> windows) const = 0;

  /// Tests a cell that was held out: whole, or `in_time` from its first window on.
  virtual std::optional<eval::Life> test(const samples::Series& series,
                                         std::span<const samples::Window> windows,
                                         bool /*in_time*/) const {
    forecast(series, windows);
    return std::nullopt;
  }

  /// Forecasts the validation windows of one of so many cells, as the test will be forecast.
  virtual void rehearse(const samples::Series& series, std::span<const samples::Window> windows,
                        size_t /*cells*/) const {
    forecast(series, windows);
  }

  /// What predict gives for a cell: a forecast for each of samples::answered_windows().
  virtual void answer(const samples::Series& series, bool all_cycles) const {
    forecast(series, samples::answered_windows(series, sitting_.task, all_cycles));
  }

  /// The same for each cell in turn, whose forecasts follow a call of `begin`.
  virtual void answer_each(std::span<const samples::Series> cells, bool all_cycles,
                           const std::function<void(const samples::Series&)>& begin) const {
    for (const samples::Series& series : cells) {
      begin(series);
      answer(series, all_cycles);
    }
  }

  /// How the rows up to `row` are unlike what was `seen` in training.
  virtual Doubts doubts(const samples::Fitted& seen, const samples::Series& series,
                        int64_t row) const = 0;

  // Only a task that compares cells has these.

  /// From the cell's last row to each of these SOHs, which rise, as far as it can answer.
  virtual std::vector<eval::Forecast> forecast_to(const samples::Series& /*series*/,
                                                  std::span<const double> /*sohs*/) const {
    return {};
  }
  /// The other cells that the answer from its last row draws on, the likest first.
  virtual samples::SpentCells shown_beside(const samples::Series& /*series*/) const {
    return sitting_.others;
  }
  /// The SOH that it takes the cell to have at its last row.
  virtual double smooth_soh(const samples::Series& /*series*/) const { return NAN; }
  /// Asks about a set of cells as users will: at any threshold, and beside any others. The
  /// forecasts are for calibration, which weighs each name alike.
  virtual void question(const std::string& /*set*/,
                        const std::vector<const samples::Series*>& /*cells*/,
                        Random& /*random*/) const {}

 protected:
  const Sitting& sitting() const { return sitting_; }

  /// The members' mean of each naive answer.
  std::vector<std::vector<double>> naive(const samples::Series& series, int64_t last,
                                         int64_t history, int64_t steps) const;
  /// With its interval, unless it has one or there is no calibration.
  eval::Forecast widened(eval::Forecast forecast) const;
  /// Adds the cell, the cycle, the label and what was measured, and hands it over.
  void emit(const samples::Series& series, int64_t last, eval::Forecast forecast) const;

 private:
  Sitting sitting_;
};

/// Adds one of so many terms to a mean.
void add_share(std::vector<double>& sum, const std::vector<double>& term, size_t terms);

}  // namespace batteryrul::tasks
