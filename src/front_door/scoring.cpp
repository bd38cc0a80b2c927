#include "assessment/replay/replay.h"
#include "batteryrul/experiment/score_table.h"
#include "batteryrul/html/page.h"
#include "experiment/results/comparison.h"
#include "visit.h"

namespace batteryrul {
namespace {

std::vector<std::filesystem::path> or_pretrained(std::vector<std::filesystem::path> runs) {
  if (runs.empty()) runs.emplace_back(experiment::kPretrainedRun);
  return runs;
}

/// The columns that say what a row is, and then the measures.
tables::Table with_measures(tables::Table table, const std::vector<std::string>& measures,
                            bool for_people) {
  const size_t split = table.place_of("split");
  const auto is_test = [&](const tables::Row& row) { return row[split] == tables::Field("test"); };
  if (for_people && std::ranges::any_of(table.rows, is_test))
    std::erase_if(table.rows, std::not_fn(is_test));
  experiment::mark_best(table, measures, {"protocol", "split", "cell", "step"});
  std::vector<std::string> columns = {"run",   "model", "role", "protocol",
                                      "split", "cell",  "step", "n"};
  if (for_people)
    std::erase_if(columns, [](const std::string& name) { return name == "role" || name == "n"; });
  columns.insert(columns.end(), measures.begin(), measures.end());
  return table.with_columns(columns);
}

}  // namespace

Answer evaluate(const std::vector<std::filesystem::path>& runs, const Request& request,
                const EvalOptions& options) {
  front_door::Visit visit(request);
  const bool on_new_data = !request.data.empty();
  if (runs.empty() && !on_new_data)
    throw InputError("eval needs a run, or --data to score the pretrained model on");
  visit.require_data_for_its_flags();
  const bool sums_up = options.summary || !options.against.empty();
  if (sums_up && (options.by_cell || options.by_step || options.replay))
    throw InputError("--summary and --against exclude --by-cell, --by-step and --replay");
  if (options.replay && !options.measures.empty()) throw InputError("--measures excludes --replay");
  const std::vector<std::filesystem::path> folders = or_pretrained(runs);
  const std::vector<experiment::Run> opened(folders.begin(), folders.end());
  const train::Runtime runtime =
      on_new_data || request.device != "auto" ? visit.runtime_for(folders) : train::Runtime{};
  if (options.replay) {
    visit.require_data("--replay");
    experiment::NewData data = visit.new_data();
    data.is_finished = true;
    tables::Table all;
    for (const experiment::Run& run : opened) {
      tables::Table own =
          assessment::replay(run, data, runtime, {request.level, options.cells, options.by_cell});
      all.columns = std::move(own.columns);
      std::ranges::move(own.rows, std::back_inserter(all.rows));
    }
    return {request.for_people ? assessment::replay_for_people(all) : all};
  }
  const experiment::Scoring scoring{.level = request.level,
                                    .rules = {.alpha = options.alpha, .lambda = options.lambda},
                                    .cells = options.cells};
  experiment::ScoreTable table({.by_cell = options.by_cell, .by_step = options.by_step});
  std::vector<experiment::ScoredRun> scored;
  std::map<std::string, std::vector<std::string>> runs_by_limit;
  for (const experiment::Run& run : opened) {
    const eval::Scores scores =
        on_new_data ? run.scores(visit.new_data(), runtime, scoring) : run.scores(scoring);
    for (const std::string& limit : experiment::limits_of(run, scores, on_new_data, request.level))
      runs_by_limit[limit].push_back(run.folder());
    table.add(run.folder(), run, scores, on_new_data);
    scored.emplace_back(run.folder(), run, scores, on_new_data);
  }
  experiment::check_measures(options.measures, scored);
  for (const auto& [limit, names] : runs_by_limit) log::warn(join_some(names), ": ", limit);
  if (const std::string doubt = experiment::unequal_tests(scored); !doubt.empty()) log::warn(doubt);
  if (sums_up) {
    auto [summary, sentences] = experiment::Comparison::of(
        scored, {options.measures, options.against, options.rounded || request.for_people});
    return {std::move(summary), std::move(sentences)};
  }
  if (!options.measures.empty())
    return {with_measures(table.table(), options.measures, request.for_people), table.verdicts()};
  return {request.for_people ? table.for_people() : table.table(), table.verdicts()};
}

std::string report_page(const std::vector<std::filesystem::path>& runs, const Request& request) {
  front_door::Visit visit(request);
  visit.require_data_for_its_flags();
  if (runs.empty() && request.data.empty())
    throw InputError("report needs a run, or --data with running cells");
  html::PageRequest page{.runs = runs, .level = request.level};
  if (!request.data.empty()) {
    page.runtime = visit.runtime_for(or_pretrained(runs));
    page.running_cells = visit.new_data();
  }
  return html::page(page);
}

}  // namespace batteryrul
