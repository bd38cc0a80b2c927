#pragma once

#include "tasks/task_type.h"

namespace batteryrul::tasks {

/// A few rows of a cell in, and its target at a few later rows out.
class WindowTask : public TaskType {
 public:
  Needs needs(const samples::Task& task) const override;
  void check(const samples::Pipeline& pipeline, const Schooling& schooling) const override;

  samples::Fitted fit(const samples::Pipeline& pipeline, std::span<const samples::Series> series,
                      std::span<const samples::Window> training) const override;
  samples::Problem problem(const samples::Encoding& encoding) const override;
  samples::Encoding::Inputs inputs(const samples::Encoding& encoding, const samples::Series& series,
                                   std::span<const samples::Window> windows,
                                   const samples::SpentCells& others) const override;
  samples::SampleSet labelled_set(const samples::Encoding& encoding,
                                  std::span<const samples::Series> series,
                                  std::span<const samples::Window> windows,
                                  const samples::SpentCells& others) const override;
  Examples examples(const Material& material) const override;

  std::vector<double> decode(const samples::Encoding& encoding, const std::vector<float>& outputs,
                             const samples::Encoding::Inputs& inputs) const override;
  std::unique_ptr<Forecaster> forecaster(Sitting sitting) const override;

  std::vector<std::string> naive_names(const samples::Task& task) const override;
  std::vector<std::vector<double>> naive_answers(const samples::Task& task,
                                                 const eval::NaiveBaselines& fitted,
                                                 const NaiveQuestion& question) const override;

 protected:
  /// Appends the windows of one cell with their targets.
  virtual void append_labelled(const samples::Encoding& encoding, const samples::Series& series,
                               std::span<const samples::Window> windows,
                               samples::Encoding::Inputs& inputs) const;
};

class WindowForecaster : public Forecaster {
 public:
  using Forecaster::Forecaster;

  void forecast(const samples::Series& series,
                std::span<const samples::Window> windows) const override;
  Doubts doubts(const samples::Fitted& seen, const samples::Series& series,
                int64_t row) const override;

 protected:
  /// The members' mean, [windows, horizon].
  std::vector<double> estimate(Predict Answerer::*which, const samples::Series& series,
                               std::span<const samples::Window> windows, bool denoise) const;
};

}  // namespace batteryrul::tasks
