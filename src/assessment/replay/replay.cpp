#include "replay.h"

#include "assessment/answers/table_builder.h"
#include "assessment/running_test.h"
#include "batteryrul/samples/split.h"
#include "experiment/predicting/new_cells.h"
#include "experiment/predicting/sitting.h"
#include "experiment/training/fine_tuning.h"
#include "measures.h"

namespace batteryrul::assessment {
namespace {

double figure_of(const Tally& tally, const std::string& who, const std::string& measure) {
  if (measure.starts_with("shared_"))
    return tally.mean(who, measure) / tally.mean(who, "own_product");
  if (measure != "least_coverage") return tally.mean(who, measure);
  double least = NAN;
  for (const double moment : kMoments)
    least = std::fmin(least, tally.mean(who, at_moment("coverage", moment)));
  return least;
}

std::map<std::string, std::vector<const samples::Series*>> sets_of(const samples::Fleet& fleet,
                                                                   const ReplayOptions& options) {
  std::map<std::string, std::vector<const samples::Series*>> sets;
  for (const samples::Series& series : fleet.series) {
    const auto names_it = [&](const std::string& pattern) {
      return samples::names_cell(pattern, series.set);
    };
    if (series.copy_of.empty() &&
        (options.sets.empty() || std::ranges::any_of(options.sets, names_it)))
      sets[series.set].push_back(&series);
  }
  for (const std::string& pattern : options.sets) {
    const auto is_named = [&](const auto& set) { return samples::names_cell(pattern, set.first); };
    if (std::ranges::none_of(sets, is_named))
      throw InputError("no set of the data is named ", in_quotes(pattern));
  }
  return sets;
}

/// With the members that never saw the lab, if there are any.
tasks::Sitting sitting_for(const std::string& lab, const experiment::Run& run,
                           const experiment::NewCells& cells,
                           std::span<const experiment::Member> members, double level) {
  const experiment::Start start = experiment::choose_start(run, {lab}, 0);
  const size_t ensemble = run.config().training.ensemble;
  if (start.left_the_labs_out)
    members = members.subspan(start.member / ensemble * ensemble, ensemble);
  return {.task = cells.config.task(),
          .members = experiment::answerers_of(members),
          .others = experiment::pointers_to(cells.others),
          .calibration = &experiment::calibration_of(run, start),
          .level = level};
}

}  // namespace

const std::vector<std::string>& replay_measures() {
  static const std::vector<std::string> kMeasures = {"error",
                                                     "bias",
                                                     "coverage",
                                                     "least_coverage",
                                                     "width",
                                                     "error_at_25",
                                                     "error_at_50",
                                                     "error_at_75",
                                                     "error_at_100",
                                                     "no_conditions_error",
                                                     "no_conditions_bias",
                                                     "no_conditions_coverage",
                                                     "alone_error",
                                                     "alone_bias",
                                                     "alone_coverage",
                                                     "cycle_100_error",
                                                     "cycle_100_coverage",
                                                     "brier",
                                                     "verdicts_given",
                                                     "verdicts_wrong",
                                                     "time_saved",
                                                     "stops_wrong",
                                                     "batch_error",
                                                     "batch_coverage",
                                                     "batch_width",
                                                     "shared_by_all",
                                                     "shared_by_replicates",
                                                     "planned_error",
                                                     "planned_coverage",
                                                     "planned_width"};
  return kMeasures;
}

tables::Table replay(const experiment::Run& run, const experiment::NewData& data,
                     const train::Runtime& runtime, const ReplayOptions& options) {
  require_model_of_life(run, "--replay");
  const auto cells = experiment::NewCells::read(run, data, samples::Targets::kUnused);
  const std::vector<experiment::Member> members = run.predicting_members(runtime);
  std::vector<std::pair<std::string, Tally>> tallies = {{"all", {}}};
  const auto sets = sets_of(cells.fleet, options);
  for (size_t done = 0; const auto& [name, set] : sets) {
    if (const int signal = DeferredSignals::pending()) throw Interrupted(signal, "stopped");
    log::progress(1.0 * done++ / sets.size(), "replaying " + name);
    const Tally own =
        measure({sitting_for(set.front()->lab, run, cells, members, options.level), set});
    tallies.front().second.add_means(own);
    if (options.by_set && !name.empty()) tallies.emplace_back(name, own);
  }
  log::status("");
  if (std::isnan(tallies.front().second.mean(kReplayed[0], "error")))
    throw InputError(
        "--replay needs a finished test, but no cell has three rows and then an end of life");
  TableBuilder table;
  for (const auto& [set, tally] : tallies) {
    for (const std::string who : kReplayed) {
      table.begin_row();
      table.add("run", run.folder().string());
      table.add("model", who == kReplayed[0] ? run.config().recipe.kind : who);
      table.add("role", who == kReplayed[0] ? "model" : "baseline");
      table.add("protocol", "replay");
      table.add("split", eval::name_of(eval::Split::kTest));
      table.add("set", set);
      for (const std::string& measure : replay_measures())
        table.add(measure, 100 * figure_of(tally, who, measure));
    }
  }
  return table.finish();
}

tables::Table replay_for_people(const tables::Table& table) {
  TableBuilder shown;
  for (size_t first = 0; first < table.rows.size(); first += kReplayed.size()) {
    for (const std::string& measure : replay_measures()) {
      const size_t column = table.place_of(measure);
      if (std::isnan(std::get<double>(table.rows[first][column]))) continue;
      shown.begin_row();
      for (const char* name : {"run", "set"})
        shown.add(name, table.rows[first][table.place_of(name)]);
      shown.add("measure, in %", measure);
      for (size_t i = 0; i < kReplayed.size(); ++i)
        shown.add(kReplayed[i],
                  std::round(10 * std::get<double>(table.rows[first + i][column])) / 10);
    }
  }
  return shown.finish().without_empty_columns();
}

}  // namespace batteryrul::assessment
