// A small chart for each test cell, with the predictions of every run that tested it.
#include "batteryrul/charts/chart.h"
#include "batteryrul/charts/markup.h"
#include "batteryrul/core/text.h"
#include "batteryrul/core/units.h"
#include "figures.h"

namespace batteryrul::html {
namespace {

using Panel = std::vector<std::pair<const RunView*, const Track*>>;

/// In the order of the first run that tested each cell.
std::vector<Panel> panels_of(const std::vector<const RunView*>& views) {
  std::vector<Panel> panels;
  std::map<std::string, size_t> places;
  for (const RunView* view : views) {
    for (const Track& track : view->tracks) {
      const auto [place, is_new] = places.try_emplace(track.cell, panels.size());
      if (is_new) panels.emplace_back();
      panels[place->second].emplace_back(view, &track);
    }
  }
  return panels;
}

/// Intervals are drawn for a lone run only, since several would hide one another.
Chart chart_of(const Panel& panel, bool is_alone, double level) {
  const auto& [view, track] = panel.front();
  Chart chart{.title = track->cell + (is_alone ? ": MAE " + rounded_text(track->mae, 3) : ""),
              .x_label = "Cycle",
              .y_label = with_unit(view->task().target),
              .y_from_zero = view->scores.rules.has_value()};
  if (is_alone)
    chart.curves.push_back({concat(rounded_text(100 * level), "% interval"), view->colour,
                            track->cycles, track->lower, track->upper});
  chart.curves.push_back({"measured", "ink dashed", track->cycles, track->actual});
  for (const auto& [own_view, own] : panel)
    chart.curves.push_back(
        {is_alone ? "predicted" : own_view->label, own_view->colour, own->cycles, own->predicted});
  return chart;
}

std::string panels_together(const std::vector<const RunView*>& views, double level, size_t most) {
  constexpr size_t kPanelsInView = 12;
  constexpr size_t kPointsOfAllPanels = 25'000;
  constexpr size_t kMostPoints = 200;
  const std::vector<Panel> all = panels_of(views);
  const std::vector<size_t> chosen = spread_evenly(all.size(), most);
  const size_t points =
      std::clamp<size_t>(kPointsOfAllPanels * most / 1000 / chosen.size(), 20, kMostPoints);
  const bool small = chosen.size() > 2;
  const char* grid = small ? "div class=panels" : "div class=charts";
  // In view is an even spread from the worst to the best, so that it flatters no more than the
  // whole.
  const std::vector<size_t> in_view = spread_evenly(chosen.size(), kPanelsInView);
  Chart labels;
  std::array<std::string, 2> panels;
  for (size_t i = 0; i < chosen.size(); ++i) {
    Chart chart = chart_of(all[chosen[i]], views.size() == 1, level);
    chart.small = small;
    for (Curve& curve : chart.curves) {
      curve = curve.thinned(points);
      if (std::ranges::count(labels.curves, curve.label, &Curve::label) == 0)
        labels.curves.push_back(curve);
    }
    panels[std::ranges::binary_search(in_view, i) ? 0 : 1] += chart.figure();
  }
  const samples::Task& task = views.front()->task();
  std::string about;
  if (all.size() > kPanelsInView)
    about = concat(kPanelsInView, " test cells of ", all.size(), ", from the worst to the best.");
  if (task.horizon > 1)
    about += concat(" Each point was predicted ", counted(task.reach(), "cycle"), " before.");
  std::string markup =
      text_element("p", about) + (small ? labels.legend() : "") + element(grid, panels[0]);
  if (panels[1].empty()) return markup;
  const std::string summary = concat(chosen.size() < all.size() ? "Another " : "The other ",
                                     counted(chosen.size() - kPanelsInView, "cell"));
  return markup +
         element("details class=more", text_element("summary", summary) + element(grid, panels[1]));
}

}  // namespace

std::string cell_panels(std::span<const RunView> views, double level, size_t most) {
  // Runs share their charts if they answer the same question of the same files.
  std::map<std::string, std::vector<const RunView*>> alike;
  for (const RunView& view : views) {
    std::string question =
        concat(view.task().target, " ", view.task().horizon, " ", view.task().rollout.enabled);
    for (const experiment::DataFile& file : view.run.manifest().data) question += file.sha256;
    alike[question].push_back(&view);
  }
  std::string markup;
  for (const auto& [question, own] : alike) {
    std::vector<std::string> names;
    for (const RunView* view : own) names.push_back(view->name);
    if (alike.size() > 1) markup += text_element("h3", join(names));
    markup += panels_together(own, level, most / views.size());
  }
  return markup;
}

}  // namespace batteryrul::html
