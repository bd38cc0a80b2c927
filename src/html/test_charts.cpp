#include "test_charts.h"

#include "assessment/answers/cell_table.h"
#include "assessment/answers/wording.h"
#include "batteryrul/charts/markup.h"
#include "batteryrul/core/statistics.h"
#include "batteryrul/core/units.h"
#include "batteryrul/html/page.h"

namespace batteryrul::html {
namespace {

using assessment::CellLife, assessment::State;

/// The rest of a record would only flatten the chart.
constexpr double kPastTheThreshold = 0.03;

/// Those of --by, or else of as many conditions as there are colours for.
std::vector<assessment::Group> groups_to_colour(const assessment::RunningTest& test) {
  if (!test.group_columns().empty()) return test.groups();
  std::vector<std::string> columns;
  for (const std::string& column : test.varying_conditions()) {
    const size_t before = test.groups_by(columns).size();
    columns.push_back(column);
    const size_t after = test.groups_by(columns).size();
    if (after > kMostRuns || after == before) columns.pop_back();
  }
  return test.groups_by(columns);
}

Curve in_percent(Curve curve, double threshold, size_t points) {
  const auto last_high = std::find_if(curve.y.rbegin(), curve.y.rend(), [&](double soh) {
    return soh > threshold - kPastTheThreshold;
  });
  curve.y.resize(std::min<size_t>(curve.y.rend() - last_high + 1, curve.y.size()));
  curve.x.resize(curve.y.size());
  for (double& soh : curve.y) soh = 100 * std::max(soh, threshold - 2 * kPastTheThreshold);
  return curve.thinned(points);
}

Curve measured_curve(const samples::Series& series, size_t points) {
  return in_percent({"measured", "ink", series.cycles, series.soh}, series.history_threshold,
                    points);
}

Curve other_curve(const samples::SpentCell& cell, double threshold, size_t points) {
  Curve curve{.label = "other cells", .style = "grey thin"};
  for (size_t i = 0; i < cell.curve.ages.size(); ++i) {
    curve.x.push_back(cell.first_cycle + cell.curve.ages[i]);
    curve.y.push_back(cell.curve.levels[i] * cell.curve.first);
  }
  return in_percent(std::move(curve), threshold, points);
}

/// It is cut at the age `until`.
Curve forecast_curve(const CellLife& cell, std::span<const experiment::Milestone> milestones,
                     double until) {
  Curve curve{"forecast", "c0", {cell.age}, {100 * cell.soh}};
  for (const experiment::Milestone& each : milestones) {
    const double share = std::fmin((until - curve.x.back()) / (each.cycle - curve.x.back()), 1);
    curve.x.push_back(std::min(each.cycle, until));
    curve.y.push_back(std::lerp(curve.y.back(), 100 * each.soh, share));
    if (each.cycle >= until) break;
  }
  return curve;
}

std::string title_of(const CellLife& cell) {
  return concat(cell.name, cell.state == State::kSpent ? ": ended at " : ": ends at ",
                assessment::range_in_words(cell.end));
}

std::pair<double, double> extent_of(const Chart& chart, std::vector<double> Curve::*axis) {
  std::pair<double, double> extent(INFINITY, -INFINITY);
  for (const Curve& curve : chart.curves) {
    for (const double value : curve.*axis)
      extent = {std::fmin(extent.first, value), std::fmax(extent.second, value)};
  }
  return extent;
}

}  // namespace

TestCharts::TestCharts(const assessment::RunningTest& test, size_t most)
    : test_(test), most_(most) {
  const std::vector<assessment::Group> groups = groups_to_colour(test);
  std::vector<size_t> group_of(test.cells().size());
  for (size_t group = 0; group < groups.size(); ++group) {
    for (const size_t cell : groups[group].cells) group_of[cell] = group;
  }
  const std::vector<size_t> order = assessment::by_urgency(test);
  for (const size_t i : std::span(order).first(std::min(most, order.size()))) {
    const CellLife& cell = test.cells()[i];
    Drawn& drawn = cells_.emplace_back(
        Drawn{&cell, groups[group_of[i]].name, concat("c", group_of[i] % kMostRuns)});
    if (groups.size() == 1)
      drawn = {&cell, name_of(cell.state), concat("c", static_cast<int>(cell.state))};
    if (groups.size() > kMostRuns) drawn.label.clear();
    if (cell.series == nullptr || cell.state != State::kRunning ||
        cell.soh <= cell.series->history_threshold)
      continue;
    drawn.forecast = test.predictor().curve(*cell.series, {.cycle = cell.age,
                                                           .soh = cell.soh,
                                                           .end_of_life = cell.end.value,
                                                           .earliest_end = cell.end.lower,
                                                           .latest_end = cell.end.upper});
  }
}

Chart TestCharts::fade_chart(std::string title) const {
  return {.title = std::move(title),
          .x_label = age_label(test_.unit() == "cycles" ? "" : test_.unit()),
          .y_label = "SOH (%)"};
}

void TestCharts::add_limits(Chart& chart, const samples::Series& series) const {
  const double threshold = 100 * series.history_threshold;
  const auto [lowest, highest] = extent_of(chart, &Curve::y);
  if (const auto spec = test_.options().spec)
    chart.curves.push_back(
        {"specification", "ink mixed", {*spec, *spec}, {std::min(lowest, threshold), highest}});
  const auto [first, last] = extent_of(chart, &Curve::x);
  chart.curves.push_back({"end of life", "grey dotted", {first, last}, {threshold, threshold}});
}

std::string TestCharts::all_cells() const {
  constexpr size_t kPointsInAll = 30'000;
  constexpr size_t kManyCells = 60;
  constexpr double kFarthestInMedians = 3;
  std::vector<const Drawn*> recorded;
  std::vector<double> ends;
  double until = test_.options().spec.value_or(0);
  for (const Drawn& each : cells_) {
    if (each.cell->series == nullptr) continue;
    recorded.push_back(&each);
    ends.push_back(each.cell->end.value);
    until = std::max(until, each.cell->age);
  }
  if (recorded.empty()) return "";
  until = std::max(1.2 * until, kFarthestInMedians * median(ends));
  std::ranges::stable_sort(recorded, {}, &Drawn::colour);
  Chart chart = fade_chart("All cells: measured, and dashed as forecast");
  chart.wide = true;
  const char* weight = recorded.size() > kManyCells ? " thin" : "";
  for (const Drawn* each : recorded) {
    Curve measured =
        measured_curve(*each->cell->series, std::min<size_t>(kPointsInAll / recorded.size(), 300));
    Curve forecast = forecast_curve(*each->cell, each->forecast, until);
    measured.label = each->label;
    measured.style = each->colour + weight;
    forecast.label.clear();
    forecast.style = each->colour + " dashed" + weight;
    measured.tip = forecast.tip = title_of(*each->cell);
    chart.curves.push_back(std::move(measured));
    if (!each->forecast.empty()) chart.curves.push_back(std::move(forecast));
  }
  add_limits(chart, *recorded.front()->cell->series);
  return chart.figure();
}

Chart TestCharts::lives_against(const std::string& column) const {
  constexpr size_t kLongestName = 60;
  Chart chart{.title = "Life against " + column,
              .x_label = column,
              .y_label = "End of life (" + test_.unit() + ")",
              .log_y = true};
  std::map<double, std::vector<const CellLife*>> by_value;
  for (const assessment::Group& group : test_.groups_by({column})) {
    if (group.values.front().empty()) continue;
    const tables::Field value = test_.field_of(column, group.values.front());
    const double x = test_.is_numeric(column) ? std::get<double>(value) : chart.x_names.size();
    if (!test_.is_numeric(column)) chart.x_names.push_back(group.values.front());
    for (const size_t i :
         spread_evenly(group.cells.size(), most_ * group.cells.size() / test_.cells().size() + 1))
      by_value[x].push_back(&test_.cells()[group.cells[i]]);
  }
  for (std::string& name : chart.x_names)
    name = tables::wrapped(name, std::max<size_t>(kLongestName / chart.x_names.size(), 1)).front();
  const double span = by_value.rbegin()->first - by_value.begin()->first;
  std::array<Curve, assessment::kStates.size()> dots;
  std::array<Curve, assessment::kStates.size()> bars;
  for (const auto& [value, cells] : by_value) {
    for (size_t i = 0; i < cells.size(); ++i) {
      // Replicates stand side by side.
      const double x = value + ((i + 0.5) / cells.size() - 0.5) * span *
                                   (chart.x_names.empty() ? 0.25 : 0.6) / by_value.size();
      const auto state = static_cast<size_t>(cells[i]->state);
      dots[state].x.insert(dots[state].x.end(), {x, NAN});
      dots[state].y.insert(dots[state].y.end(), {cells[i]->end.value, NAN});
      bars[state].x.insert(bars[state].x.end(), {x, x, NAN});
      bars[state].y.insert(bars[state].y.end(), {cells[i]->end.lower, cells[i]->end.upper, NAN});
    }
  }
  for (size_t state = 0; state < dots.size(); ++state) {
    if (dots[state].x.empty()) continue;
    dots[state].label = name_of(static_cast<State>(state));
    dots[state].style = concat("c", state, " dots");
    bars[state].style = concat("c", state, " thin");
    chart.curves.insert(chart.curves.end(), {bars[state], dots[state]});
  }
  if (const auto spec = test_.options().spec) {
    const auto [first, last] = chart.x_names.empty() ? extent_of(chart, &Curve::x)
                                                     : std::pair(-0.5, chart.x_names.size() - 0.5);
    chart.curves.push_back({"specification", "ink mixed", {first, last}, {*spec, *spec}});
  }
  return chart;
}

std::string TestCharts::lives_by_condition() const {
  constexpr size_t kMostCharts = 12;
  constexpr size_t kMostLabels = 16;
  std::string figures;
  for (size_t drawn = 0; const std::string& column : test_.varying_conditions()) {
    if (!test_.is_numeric(column) && test_.groups_by({column}).size() > kMostLabels) continue;
    if (drawn++ < kMostCharts) figures += lives_against(column).figure();
  }
  return figures;
}

/// `points` is what the chart may spend on the measured curve, and as many again on other cells.
Chart TestCharts::chart_of(const Drawn& drawn, size_t points) const {
  constexpr size_t kPointsOfAnother = 30;
  const samples::Series& series = *drawn.cell->series;
  Chart chart = fade_chart(title_of(*drawn.cell));
  const std::vector<samples::SpentCell>& others = test_.predictor().spent_cells();
  for (const size_t i : spread_evenly(others.size(), points / kPointsOfAnother + 1)) {
    if (others[i].name != series.name)
      chart.curves.push_back(other_curve(others[i], series.history_threshold, kPointsOfAnother));
  }
  if (!drawn.forecast.empty()) {
    Curve band{concat(rounded_text(100 * test_.level()), "% interval"),
               "c0",
               {drawn.cell->age},
               {100 * drawn.cell->soh}};
    band.filled = true;
    for (const auto [soh, cycle, lower, upper] : drawn.forecast) {
      band.x.insert(band.x.begin(), lower);
      band.x.push_back(upper);
      band.y.insert(band.y.begin(), 100 * soh);
      band.y.push_back(100 * soh);
    }
    chart.curves.insert(chart.curves.end(),
                        {band, forecast_curve(*drawn.cell, drawn.forecast, INFINITY)});
  }
  chart.curves.push_back(measured_curve(series, points));
  add_limits(chart, series);
  return chart;
}

std::string TestCharts::each_cell() const {
  constexpr size_t kChartsInView = 24;
  constexpr size_t kMostLargeCharts = 8;
  constexpr size_t kPointsForEachCellAllowed = 50;
  if (cells_.empty()) return "";
  const size_t points = std::min<size_t>(kPointsForEachCellAllowed * most_ / cells_.size(), 600);
  const bool small = cells_.size() > kMostLargeCharts;
  const char* grid = small ? "div class=panels" : "div class=charts";
  Chart key;
  std::array<std::string, 2> figures;
  size_t drawn = 0;
  for (const Drawn& each : cells_) {
    if (each.cell->series == nullptr) continue;
    Chart chart = chart_of(each, points);
    chart.small = small;
    figures[drawn++ < kChartsInView ? 0 : 1] += chart.figure();
    if (small && chart.curves.size() > key.curves.size()) key = std::move(chart);
  }
  std::string shown = (small ? key.legend() : "") + element(grid, figures[0]);
  if (figures[1].empty()) return shown;
  return shown +
         element("details class=more",
                 text_element("summary", "The other " + counted(drawn - kChartsInView, "cell")) +
                     element(grid, figures[1]));
}

}  // namespace batteryrul::html
