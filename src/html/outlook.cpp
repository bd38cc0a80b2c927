#include "outlook.h"

#include "batteryrul/charts/chart.h"
#include "batteryrul/charts/markup.h"
#include "batteryrul/core/text.h"
#include "batteryrul/core/units.h"
#include "batteryrul/experiment/prediction_table.h"

namespace batteryrul::html {
namespace {

struct RunningCell {
  eval::Forecast answer;
  /// Null if it has no answer.
  const samples::Series* series;
};

/// Up to a little past the threshold: the rest would only flatten the chart.
Curve spent_curve(const samples::SpentCell& cell, double threshold) {
  constexpr double kPastTheThreshold = 0.02;
  Curve curve{.label = "spent cells", .style = "grey thin"};
  for (size_t i = 0; i < cell.curve.ages.size(); ++i) {
    curve.x.push_back(cell.first_cycle + cell.curve.ages[i]);
    curve.y.push_back(100 * cell.curve.levels[i] * cell.curve.first);
    if (curve.y.back() < 100 * (threshold - kPastTheThreshold)) break;
  }
  return curve;
}

std::string title_of(const eval::Forecast& answer, const std::string& unit) {
  const auto whole = [](double cycles) { return exact_text(std::round(cycles)); };
  if (answer.upper.front() == 0)
    return concat(answer.cell, ": life ended at ", age_text(std::round(answer.end_of_life), unit));
  return concat(answer.cell, ": ", whole(answer.predicted[0][0]), " ",
                unit.empty() ? "cycles" : unit, " left (", whole(answer.lower[0]), " to ",
                whole(answer.upper[0]), ")");
}

/// `points` is what the chart may spend on the measured curve, and as many again on spent cells.
Chart chart_of(const RunningCell& cell, const experiment::Predictor& predictor, double level,
               size_t points) {
  constexpr size_t kPointsOfASpentCell = 30;
  const samples::Series& series = *cell.series;
  Chart chart{.title = title_of(cell.answer, series.age_unit),
              .x_label = age_label(series.age_unit),
              .y_label = "SOH (%)"};
  const std::vector<samples::SpentCell>& spent = predictor.spent_cells();
  for (const size_t i : spread_evenly(spent.size(), points / kPointsOfASpentCell + 1)) {
    chart.curves.push_back(
        spent_curve(spent[i], series.history_threshold).thinned(kPointsOfASpentCell));
  }
  if (cell.answer.upper.front() > 0) {
    Curve forecast{"forecast", "c0", {cell.answer.cycle}, {100 * cell.answer.soh}};
    Curve band = forecast;
    band.label = concat(rounded_text(100 * level), "% interval");
    band.filled = true;
    for (const auto [soh, cycle, lower, upper] : predictor.curve(series, cell.answer)) {
      forecast.x.push_back(cycle);
      forecast.y.push_back(100 * soh);
      band.x.insert(band.x.begin(), lower);
      band.x.push_back(upper);
      band.y.insert(band.y.begin(), 100 * soh);
      band.y.push_back(100 * soh);
    }
    chart.curves.insert(chart.curves.end(), {band, forecast});
  }
  Curve measured = Curve{"measured", "ink", series.cycles, series.soh}.thinned(points);
  for (double& soh : measured.y) soh *= 100;
  chart.curves.push_back(std::move(measured));
  double last = 0;
  for (const Curve& curve : chart.curves) last = std::max(last, std::ranges::max(curve.x));
  const double threshold = 100 * series.history_threshold;
  chart.curves.push_back(
      {"end of life", "c1 dashed", {series.cycles.front(), last}, {threshold, threshold}});
  return chart;
}

std::string charts_of(std::span<const RunningCell> cells, const experiment::Predictor& predictor,
                      double level, size_t most) {
  constexpr size_t kChartsInView = 24;
  constexpr size_t kMostLargeCharts = 8;
  constexpr size_t kPointsForEachCellAllowed = 70;
  const size_t points = std::min<size_t>(kPointsForEachCellAllowed * most / cells.size(), 600);
  const bool small = cells.size() > kMostLargeCharts;
  const char* grid = small ? "div class=panels" : "div class=charts";
  Chart key;
  std::array<std::string, 2> figures;
  size_t drawn = 0;
  for (const RunningCell& cell : cells) {
    if (cell.series == nullptr) continue;
    Chart chart = chart_of(cell, predictor, level, points);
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

/// The furthest step of each cell.
tables::Table table_of_cells(std::span<const RunningCell> cells) {
  tables::Table table = experiment::empty_prediction_table();
  const size_t note = table.place_of("note");
  for (const RunningCell& cell : cells) {
    tables::Table steps = experiment::empty_prediction_table();
    experiment::add_prediction(steps, cell.answer);
    steps.rows.back()[note] = steps.rows.front()[note];
    table.rows.push_back(steps.rows.back());
  }
  return table;
}

}  // namespace

std::string outlook(const experiment::Run& run, const PageRequest& request, size_t most) {
  const samples::Task& task = run.config().task();
  const experiment::Predictor predictor(run, *request.running_cells, request.runtime,
                                        request.level);
  const std::vector<samples::Series>& answered = predictor.fleet().series;
  std::vector<RunningCell> cells;
  predictor.answer(/*all_cycles=*/false, [&](const eval::Forecast& answer) {
    cells.push_back({answer, cells.size() < answered.size() ? &answered[cells.size()] : nullptr});
  });
  std::ranges::stable_sort(cells, {}, [](const RunningCell& cell) {
    return std::fmin(cell.answer.predicted.front().back(), INFINITY);
  });
  std::string about =
      concat(task.life ? predictor.age_unit() == "cycles" ? "Cycles left" : "Life left"
                       : with_unit(task.target),
             " with ", task.life ? "their " : "its ", rounded_text(100 * request.level),
             "% interval, the lowest first",
             cells.size() > most ? concat(": ", most, " cells of ", cells.size()) : "", ".");
  cells.resize(std::min(most, cells.size()));
  const tables::Table table = table_of_cells(cells);
  if (!task.life) return text_element("p", about) + table_of(table.without_empty_columns());

  const int64_t spent = std::ssize(predictor.spent_cells());
  about += spent > 0
               ? concat(" The model compared each cell with ", counted(spent, "spent cell"), ".")
               : " No spent cell was given, so a knee cannot be seen coming, and early "
                 "intervals are wide.";
  return text_element("p", about) +
         table_of(
             experiment::predictions_for_people(table, task, request.level, predictor.age_unit())) +
         charts_of(cells, predictor, request.level, most);
}

}  // namespace batteryrul::html
