#include "run_families.h"

#include "batteryrul/charts/markup.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/units.h"
#include "batteryrul/html/page.h"

namespace batteryrul::html {
namespace {

/// The places of runs that differ only in their seed.
using Family = std::vector<size_t>;

std::vector<Family> families_of(std::span<const experiment::ScoredRun> runs) {
  std::vector<Family> families;
  for (size_t i = 0; i < runs.size(); ++i) {
    const auto known = std::ranges::find_if(families, [&](const Family& family) {
      return runs[family[0]].settings == runs[i].settings;
    });
    (known != families.end() ? *known : families.emplace_back()).push_back(i);
  }
  if (families.size() > 1 || runs.size() > kMostRuns) return families;
  families.clear();
  for (size_t i = 0; i < runs.size(); ++i) families.push_back({i});
  return families;
}

std::string description_of(const RunView& view) {
  const experiment::Config& config = view.run.config();
  const size_t members = view.run.manifest().folds.size();
  return concat(config.recipe.kind, members > 1 ? concat(" (", members, " models)") : "",
                " predicts ", with_unit(view.task().target),
                view.shown == eval::Split::kTest ? ", tested on " : ", not tested, but shown on ",
                counted(std::ssize(view.tracks), "cell"), " by the ", name_of(config.split.kind),
                " split.");
}

}  // namespace

void colour_runs(std::span<RunView> views, std::span<const experiment::ScoredRun> scored) {
  const std::vector<Family> families = families_of(scored);
  if (families.size() > kMostRuns) {
    throw InputError("a report draws 1 to ", kMostRuns, " models, each with its seeds, and not ",
                     families.size(), "; eval --summary compares any number");
  }
  for (size_t colour = 0; colour < families.size(); ++colour) {
    const Family& family = families[colour];
    const int64_t others = std::ssize(family) - 1;
    for (const size_t i : family) {
      views[i].colour = concat("c", colour);
      views[i].label =
          views[family[0]].name + (others > 0 ? " and " + counted(others, "more seed") : "");
    }
  }
}

std::string introduce_runs(std::span<const RunView> views,
                           std::span<const experiment::ScoredRun> scored) {
  const std::vector<std::string> settings = experiment::telling_settings(scored);
  const bool seeds_differ = std::ranges::any_of(
      scored, [&](const experiment::ScoredRun& run) { return run.seed != scored[0].seed; });
  std::string lines;
  for (const Family& family : families_of(scored)) {
    std::vector<std::string> names;
    std::vector<std::string> seeds;
    for (const size_t i : family) {
      names.push_back(views[i].name);
      seeds.push_back(std::to_string(scored[i].seed));
    }
    std::string apart = settings[family[0]];
    if (seeds_differ) {
      apart +=
          concat(apart.empty() ? "" : " and ", seeds.size() > 1 ? "seeds " : "seed ", join(seeds));
    }
    const RunView& first = views[family[0]];
    lines += element("p", text_element("b class=" + first.colour, join_some(names)) +
                              escaped(concat(": ", description_of(first),
                                             apart.empty() ? "" : " It has " + apart + ".")));
  }
  return lines;
}

bool leads_its_family(const RunView& view, std::span<const RunView> views) {
  return &*std::ranges::find(views, view.colour, &RunView::colour) == &view;
}

}  // namespace batteryrul::html
