#pragma once

#include "life_types.h"

namespace batteryrul::life {

/// What the designs share.
class LifeTask : public tasks::TaskType {
 public:
  tasks::Needs needs(const samples::Task& task) const override;
  void check(const samples::Pipeline& pipeline, const tasks::Schooling& schooling) const override;
  samples::Fitted fit(const samples::Pipeline& pipeline, std::span<const samples::Series> series,
                      std::span<const samples::Window> training) const override;
  std::vector<std::string> naive_names(const samples::Task& task) const override;
  std::vector<std::vector<double>> naive_answers(
      const samples::Task& task, const eval::NaiveBaselines& fitted,
      const tasks::NaiveQuestion& question) const override;
};

class LifeForecaster : public tasks::Forecaster {
 public:
  explicit LifeForecaster(tasks::Sitting given);

  tasks::Doubts doubts(const samples::Fitted& seen, const samples::Series& series,
                       int64_t row) const override;

 protected:
  /// For calibration: enough of a set, and a name for each of its cells, but only so many names
  /// that no large set dominates.
  static constexpr int64_t kQuestionsOfASet = 3000;
  static std::string name_of_question(const std::string& set, size_t cells, size_t number);

  /// Puts the baselines after the model, if the sitting has them. `ridge` is called only then.
  void add_baselines(eval::Forecast& forecast, const samples::Series& series, int64_t row,
                     const std::function<double()>& ridge) const;

 private:
  /// The highest of each among the other cells. What they show is nothing strange.
  std::vector<double> traits_of_others_;
};

/// The RUL by a line through the later half of the rows up to `last`, ten ages at most.
double rul_by_line(const samples::Series& series, int64_t last);

/// An InputError if no example could be drawn.
void require_examples(const samples::SampleSet& training);

/// Plenty for a straight line, whose fit would otherwise take as long as the network's.
inline constexpr size_t kMostExamplesOfRidge = 4000;

}  // namespace batteryrul::life
