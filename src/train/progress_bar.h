#pragma once

#include <chrono>
#include <string>

#include "batteryrul/train/estimator.h"

namespace batteryrul::train {

/// Shows a stage's loss and time left: a live bar on a terminal, and up to ten lines elsewhere.
class ProgressBar {
 public:
  ProgressBar(std::string stage, std::string monitor_name, int64_t epochs, double epochs_done);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void advance(double epochs_done);
  void end_epoch(const Epoch& epoch);

 private:
  using Clock = std::chrono::steady_clock;

  std::string line(double epochs_done) const;

  std::string stage_;
  std::string monitor_name_;
  int64_t epochs_;
  double epochs_before_;
  std::string losses_;
  Clock::time_point started_ = Clock::now();
  Clock::time_point drawn_;
};

}  // namespace batteryrul::train
