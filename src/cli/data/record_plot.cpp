#include "record_plot.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "batteryrul/charts/chart.h"
#include "batteryrul/charts/markup.h"
#include "batteryrul/core/statistics.h"
#include "batteryrul/core/units.h"

namespace batteryrul::cli {
namespace {

constexpr size_t kMostPlottedCells = 2000;
constexpr size_t kPointsOfThePage = 400'000;

/// The lowest and the highest of each stretch, so that thinning hides no dip.
html::Curve extremes_of(const html::Curve& all, size_t most) {
  html::Curve kept{all.label, all.style};
  const size_t stretch = 1 + 2 * all.y.size() / most;
  for (size_t first = 0; first < all.y.size(); first += stretch) {
    const auto part = std::span(all.y).subspan(first, std::min(stretch, all.y.size() - first));
    const auto [low, high] = std::ranges::minmax_element(part);
    for (const auto at : {std::min(low, high), std::max(low, high)}) {
      const double x = all.x[first + (at - part.begin())];
      if (!kept.x.empty() && kept.x.back() == x) continue;
      kept.x.push_back(x);
      kept.y.push_back(*at);
    }
  }
  return kept;
}

html::Curve as_dots(const html::Curve& line) {
  html::Curve dots{line.label, line.style + " dots"};
  for (size_t i = 0; i < line.x.size(); ++i) {
    dots.x.insert(dots.x.end(), {line.x[i], NAN});
    dots.y.insert(dots.y.end(), {line.y[i], NAN});
  }
  return dots;
}

html::Chart chart_of_record(const data::Cell& cell, size_t most_points) {
  const char* column = cell.threshold_ah || !cell.find("soh") ? "capacity_ah" : "soh";
  html::Chart chart{
      .title =
          concat(cell.name, ": ",
                 cell.end_of_life ? "end of life at " + age_text(*cell.end_of_life, cell.age_unit)
                                  : "censored"),
      .x_label = age_label(cell.age_unit),
      .y_label = with_unit(column)};
  const std::vector<double>* values = cell.find(column);
  html::Curve used{"used", "c0 faint"};
  std::map<data::Standing, html::Curve> aside;
  std::vector<double> all;
  for (size_t row = 0; values && row < cell.size(); ++row) {
    if (std::isnan((*values)[row])) continue;
    html::Curve& curve = cell.is_set_aside(row) ? aside[cell.standing(row)] : used;
    curve.x.push_back(cell.cycles()[row]);
    curve.y.push_back(all.emplace_back((*values)[row]));
  }
  if (all.empty()) return chart;
  chart.curves.push_back(extremes_of(used, most_points));
  constexpr size_t kMostDots = 60;
  if (used.x.size() <= kMostDots) chart.curves.push_back(as_dots(used));
  for (auto& [why, curve] : aside) {
    curve.label = concat("set aside", data::text_of(why).substr(2));
    curve.style = concat("c", static_cast<int>(why) % 6 + 2);
    chart.curves.push_back(as_dots(extremes_of(curve, most_points)));
  }
  if (const auto threshold = cell.threshold_ah ? cell.threshold_ah : cell.threshold_soh) {
    all.push_back(*threshold);
    chart.curves.push_back({"threshold",
                            "grey dashed",
                            {cell.cycles().front(), cell.cycles().back()},
                            {*threshold, *threshold}});
  }
  if (const auto end = cell.end_of_life) {
    const auto [low, high] = std::ranges::minmax(all);
    chart.curves.push_back({"end of life", "c1 dashed", {*end, *end}, {low, high}});
  }
  return chart;
}

}  // namespace

std::string record_plot(const data::Dataset& dataset) {
  const std::vector<size_t> shown = spread_evenly(dataset.cells.size(), kMostPlottedCells);
  std::string figures;
  for (const size_t i : shown) {
    const size_t points = std::min<size_t>(kPointsOfThePage / shown.size(), 2000);
    figures += chart_of_record(dataset.cells[i], points).figure();
  }
  const char* title = "The cells' records and labels";
  std::string body = html::text_element("h1", title);
  if (shown.size() < dataset.cells.size())
    body += html::text_element("p", concat(shown.size(), " cells of ", dataset.cells.size(), "."));
  if (figures.empty()) body += html::text_element("p", "No cell has a capacity or an SOH to draw.");
  return html::document(title, body + html::list_of(dataset.warnings, "ul class=limits") +
                                   html::element("div class=charts", figures) +
                                   html::list_of(dataset.notes));
}

}  // namespace batteryrul::cli
