#pragma once

#include "batteryrul/experiment/run.h"

namespace batteryrul::html {

/// The test predictions of one cell, along the cycles that they are for.
struct Track {
  std::string cell;
  std::vector<double> cycles;
  std::vector<double> actual;
  std::vector<double> predicted;
  std::vector<double> lower;
  std::vector<double> upper;
  double mae = 0;
};

/// What a page shows of one run.
struct RunView {
  RunView(const std::filesystem::path& folder, double level);

  std::string name;
  /// What a legend calls it, and a class of the style sheet. Both come from colour_runs().
  std::string label;
  std::string colour;
  experiment::Run run;
  eval::Scores scores;
  /// The test, or else the part that comes nearest to one.
  eval::Split shown;
  /// Of the furthest step, or of every step of a rollout. The worst first.
  std::vector<Track> tracks;
  /// For each predictor, the test's errors in equal parts of a cell's life or record.
  std::vector<std::vector<eval::Metrics>> over_life;

  const samples::Task& task() const { return run.config().task(); }
};

}  // namespace batteryrul::html
