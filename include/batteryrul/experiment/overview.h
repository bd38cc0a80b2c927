#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "batteryrul/data/cell.h"
#include "batteryrul/samples/task.h"

namespace batteryrul::experiment {

/// A sketch of a run's data, so that a report needs only the run folder. No model uses it.
struct Overview {
  struct Curve {
    std::string cell;
    std::vector<double> cycles;
    std::vector<double> values;
  };

  /// How one cell's Q(V) has changed since its reference cycle.
  struct CurveChange {
    std::string cell;
    double life;
    std::vector<double> voltages;
    std::vector<double> changes_ah;
  };

  /// What the curves show: SOH where there is one.
  std::string fading;
  std::vector<Curve> curves;
  std::vector<std::string> columns;
  /// Spearman's, [columns, columns], over the cells that are trained on. NaN where undefined.
  std::vector<double> correlations;
  std::vector<CurveChange> curve_changes;

  /// At task.at_cycle, of the spent cells that have a profile. None for any other task.
  static std::vector<CurveChange> curve_changes_of(const std::vector<data::Cell>& cells,
                                                   const samples::Task& task);

  /// Up to 1,000 cells with up to 60 rows each, spread evenly, which is all that of() needs.
  static std::vector<data::Cell> sample(const std::vector<data::Cell>& cells);
  static Overview of(const std::vector<data::Cell>& sample, const samples::Task& task,
                     const std::set<std::string>& training_cells);

  static Overview read(const std::filesystem::path& file);
  void write(const std::filesystem::path& file) const;
};

}  // namespace batteryrul::experiment
