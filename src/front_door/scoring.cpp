#include "assessment/replay/replay.h"
#include "batteryrul/experiment/score_table.h"
#include "batteryrul/html/page.h"
#include "visit.h"

namespace batteryrul {
namespace {

std::vector<std::filesystem::path> or_pretrained(std::vector<std::filesystem::path> runs) {
  if (runs.empty()) runs.emplace_back(experiment::kPretrainedRun);
  return runs;
}

}  // namespace

Answer evaluate(const std::vector<std::filesystem::path>& runs, const Request& request,
                const EvalOptions& options) {
  front_door::Visit visit(request);
  const bool on_new_data = !request.data.empty();
  if (runs.empty() && !on_new_data)
    throw InputError("eval needs a run, or --data to score the pretrained model on");
  visit.require_data_for_its_flags();
  const std::vector<std::filesystem::path> folders = or_pretrained(runs);
  const std::vector<experiment::Run> opened(folders.begin(), folders.end());
  const train::Runtime runtime =
      on_new_data || request.device != "auto" ? visit.runtime_for(folders) : train::Runtime{};
  if (options.replay) {
    visit.require_data("--replay");
    const experiment::NewData data = visit.new_data();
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
  for (const experiment::Run& run : opened) {
    const eval::Scores scores =
        on_new_data ? run.scores(visit.new_data(), runtime, scoring) : run.scores(scoring);
    for (const std::string& limit : experiment::limits_of(run, scores, on_new_data, request.level))
      log::warn(run.folder().string(), ": ", limit);
    table.add(run.folder(), run, scores, on_new_data);
  }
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
