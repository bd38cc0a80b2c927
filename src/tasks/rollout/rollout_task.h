#pragma once

#include "tasks/windows/window_task.h"

namespace batteryrul::tasks {

/// It learns as windows do, and forecasts one cycle at a time from its own outputs.
class RolloutTask : public WindowTask {
 public:
  Needs needs(const samples::Task& task) const override;
  Examples examples(const Material& material) const override;
  std::unique_ptr<Forecaster> forecaster(Sitting sitting) const override;

 private:
  void append_labelled(const samples::Encoding& encoding, const samples::Series& series,
                       std::span<const samples::Window> windows,
                       samples::Encoding::Inputs& inputs) const override;
};

}  // namespace batteryrul::tasks
