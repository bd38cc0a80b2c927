#include "figures.h"

#include <set>

#include "batteryrul/charts/chart.h"
#include "batteryrul/charts/markup.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/core/text.h"
#include "batteryrul/core/units.h"
#include "batteryrul/experiment/history_file.h"

namespace batteryrul::html {
namespace {

constexpr size_t kMostPointsOfACurve = 200;

/// A chart of the MAE for each target. `points` sets the x and y of a predictor's curve. Beside
/// other runs, only the first shows its baselines.
std::string error_charts(
    std::span<const RunView> views, const std::string& title, const char* x_label,
    const std::function<void(const RunView&, size_t predictor, Curve&)>& points) {
  static const std::vector<std::string> patterns = {"dashed", "dotted", "mixed", "faint", "thin"};
  std::map<std::string, Chart> charts;
  for (const RunView& view : views) {
    const std::string& target = view.task().target;
    const std::string unit = unit_of(target);
    Chart& chart =
        charts
            .try_emplace(target, Chart{.title = concat(title, ": ", target),
                                       .x_label = x_label,
                                       .y_label = unit.empty() ? "MAE" : "MAE (" + unit + ")",
                                       .y_from_zero = true})
            .first->second;
    const size_t shown = chart.curves.empty() ? view.scores.predictors.size() : 1;
    for (size_t i = 0; i < shown; ++i) {
      Curve curve{views.size() == 1 ? view.scores.predictors[i]
                  : i == 0          ? view.label
                                    : concat(view.scores.predictors[i], " of ", view.name),
                  i == 0 ? view.colour : "grey " + patterns.at(i - 1)};
      points(view, i, curve);
      if (std::ranges::any_of(curve.y, [](double y) { return std::isfinite(y); }))
        chart.curves.push_back(curve.thinned(kMostPointsOfACurve));
    }
  }
  std::string figures;
  for (const auto& [target, chart] : charts) figures += chart.figure();
  return figures;
}

}  // namespace

std::string errors_over_life(std::span<const RunView> views) {
  return error_charts(views, "Test error over life",
                      "Share of the cell's life, or of its record (%)",
                      [](const RunView& view, size_t predictor, Curve& curve) {
                        const std::vector<eval::Metrics>& parts = view.over_life[predictor];
                        for (size_t part = 0; part < parts.size(); ++part) {
                          curve.x.push_back(100 * (part + 0.5) / parts.size());
                          curve.y.push_back(parts[part].mae());
                        }
                      });
}

std::string errors_by_step(std::span<const RunView> views) {
  return error_charts(views, "Test error by forecast step", "Steps ahead (cycles)",
                      [](const RunView& view, size_t predictor, Curve& curve) {
                        const auto& steps = view.scores.splits.at(view.shown).steps;
                        if (steps.size() < 2) return;
                        for (const auto& [step, metrics] : steps) {
                          curve.x.push_back(step);
                          curve.y.push_back(metrics[predictor].mae());
                        }
                      });
}

std::string learning_curves(std::span<const RunView> views) {
  constexpr size_t kMostMembers = 25;
  const size_t most = std::max<size_t>(kMostMembers / views.size(), 1);
  std::map<std::string, Chart> charts;
  for (const RunView& view : views) {
    const std::string loss = view.run.config().resolved["train"]["loss"];
    const Chart empty{
        .title = "Learning curves: " + (views.size() == 1 ? view.name : view.task().target),
        .x_label = "Epoch",
        .y_label = loss + " of the scaled target",
        .log_y = true};
    Chart& chart = charts.try_emplace(view.task().target + loss, empty).first->second;
    const std::vector<train::History> histories =
        experiment::read_histories(view.run.folder() / kHistoryFile);
    const std::string weight = histories.size() > 1 ? " thin" : "";
    for (const size_t member : spread_evenly(histories.size(), most)) {
      Curve training{"training", "grey" + weight};
      Curve validation{"validation", view.colour + weight};
      if (views.size() > 1) {
        training = {view.label + ", training", view.colour + " dotted thin"};
        validation.label = view.label + ", validation";
      }
      for (const train::Epoch& epoch : histories[member]) {
        if (epoch.stage != "train") continue;
        training.x.push_back(epoch.number);
        training.y.push_back(epoch.loss);
        validation.y.push_back(epoch.validation_loss);
      }
      validation.x = training.x;
      const bool has_validation = !validation.y.empty() && !std::isnan(validation.y.front());
      if (views.size() == 1 || !has_validation)
        chart.curves.push_back(training.thinned(kMostPointsOfACurve));
      if (has_validation) chart.curves.push_back(validation.thinned(kMostPointsOfACurve));
    }
  }
  std::string figures;
  for (const auto& [key, chart] : charts) figures += chart.figure();
  return figures;
}

std::string fade_curves(const RunView& view, const experiment::Overview& overview, size_t most) {
  const auto& tested = view.scores.splits.at(view.shown).cell_index;
  Chart chart{.title = concat("Fade of ", counted(std::min(most, overview.curves.size()), "cell"),
                              ": ", view.name),
              .x_label = "Cycle",
              .y_label = with_unit(overview.fading),
              .ignore_outliers = true};
  const std::string weight = overview.curves.size() > 10 ? " thin" : "";
  for (const size_t i : spread_evenly(overview.curves.size(), most)) {
    const auto& [cell, cycles, values] = overview.curves[i];
    const bool is_tested = view.shown == eval::Split::kTest && tested.contains(printable(cell));
    chart.curves.push_back({.label = is_tested ? "tested" : "not tested",
                            .style = (is_tested ? view.colour : "grey") + weight,
                            .x = cycles,
                            .y = values,
                            .tip = cell});
  }
  return chart.figure();
}

std::string curve_changes(const RunView& view, const experiment::Overview& overview) {
  constexpr size_t kColours = 5;
  auto changes = overview.curve_changes;
  if (changes.empty()) return "";
  std::ranges::sort(changes, {}, &experiment::Overview::CurveChange::life);
  Chart chart{
      .title = concat("Change of Q(V) by cycle ", *view.task().at_cycle, ": ", view.name),
      .x_label = changes[0].voltages.back() == 0 ? "Share of the voltage range" : "Voltage (V)",
      .y_label = "Change of Q (Ah)"};
  for (size_t colour = 0; colour < kColours; ++colour) {
    const size_t first = colour * changes.size() / kColours;
    const size_t end = (colour + 1) * changes.size() / kColours;
    for (size_t i = first; i < end; ++i) {
      chart.curves.push_back({.label = concat("life ", std::lround(changes[first].life), " to ",
                                              std::lround(changes[end - 1].life)),
                              .style = concat("q", colour, " thin"),
                              .x = changes[i].voltages,
                              .y = changes[i].changes_ah,
                              .tip = concat(changes[i].cell, ": ", std::lround(changes[i].life))});
    }
  }
  return chart.figure();
}

std::string correlations(const RunView& view, const experiment::Overview& overview) {
  const size_t count = overview.columns.size();
  std::string rows = "<tr><th></th>";
  for (size_t i = 0; i < count; ++i) rows += element("th", std::to_string(i + 1));
  rows += "</tr>";
  for (size_t a = 0; a < count; ++a) {
    std::string fields = text_element("th class=t", concat(a + 1, " ", overview.columns[a]));
    for (size_t b = 0; b < count; ++b) {
      const double value = overview.correlations.at(a * count + b);
      fields +=
          std::isnan(value)
              ? "<td></td>"
              : element(concat("td style=\"background:rgb(var(--", value < 0 ? "against" : "with",
                               ")/", std::lround(45 * std::abs(value)), "%)\""),
                        exact_text(std::round(value * 100) / 100 + 0.0));
    }
    rows += element("tr", fields);
  }
  return element("figure",
                 text_element("figcaption",
                              "Spearman's correlations in the training cells: " + view.name) +
                     element("div class=scroll", element("table class=matrix", rows))) +
         "\n";
}

}  // namespace batteryrul::html
