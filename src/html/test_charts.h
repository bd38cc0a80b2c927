#pragma once

#include "assessment/running_test.h"
#include "batteryrul/charts/chart.h"

namespace batteryrul::html {

/// The pictures of a test. Each gives markup, or nothing if there is nothing to draw.
class TestCharts {
 public:
  /// The test must outlive it. At most `most` cells are drawn.
  TestCharts(const assessment::RunningTest& test, size_t most);

  /// Every record and forecast, in the colour of its group.
  std::string all_cells() const;
  std::string lives_by_condition() const;
  std::string each_cell() const;

 private:
  struct Drawn {
    const assessment::CellLife* cell;
    std::string label;
    std::string colour;
    std::vector<experiment::Milestone> forecast;
  };

  Chart fade_chart(std::string title) const;
  Chart chart_of(const Drawn& drawn, size_t points) const;
  Chart lives_against(const std::string& column) const;
  /// Adds the threshold, and the specification if there is one.
  void add_limits(Chart& chart, const samples::Series& series) const;

  const assessment::RunningTest& test_;
  size_t most_;
  /// The most urgent first.
  std::vector<Drawn> cells_;
};

}  // namespace batteryrul::html
