#include "summary.h"

#include "batteryrul/core/error.h"
#include "job_names.h"

namespace batteryrul::sweep {
namespace {

std::vector<experiment::ScoredRun> finished_runs(const Sweep& sweep, const Experiment& of,
                                                 const std::string& cells,
                                                 const std::filesystem::path& folder,
                                                 JobNames& names) {
  experiment::Scoring scoring;
  if (cells != kAllCells) scoring.cells = {cells};
  std::vector<experiment::ScoredRun> runs;
  for (const Variant& variant : of.variants) {
    for (const int64_t seed : sweep.seeds) {
      const Job job = names.job_of(variant, seed);
      try {
        const experiment::Run run(folder / job.run());
        runs.emplace_back(job.name, run, run.scores(scoring), /*on_new_data=*/false).label =
            variant.label;
      } catch (const InputError&) {
        // The sweep's own table names each job that gave no result.
      }
    }
  }
  std::erase_if(runs, [](const experiment::ScoredRun& run) { return run.scores.rows.empty(); });
  return runs;
}

/// Columns that only one of the two has are empty in the other's rows.
void append(tables::Table& all, const tables::Table& more) {
  for (const std::string& column : more.columns) {
    if (all.place_of(column) < all.columns.size()) continue;
    all.columns.push_back(column);
    for (tables::Row& row : all.rows) row.emplace_back(NAN);
  }
  for (const auto& [row, column] : *more.best) all.best->emplace(all.rows.size() + row, column);
  for (const tables::Row& row : more.rows) {
    tables::Row& added = all.rows.emplace_back(all.columns.size(), tables::Field(NAN));
    for (size_t i = 0; i < row.size(); ++i) added[all.place_of(more.columns[i])] = row[i];
  }
}

void lead_with(tables::Table& table, const std::string& column, const std::string& text) {
  table.columns.insert(table.columns.begin(), column);
  for (tables::Row& row : table.rows) row.insert(row.begin(), text);
}

}  // namespace

void check_reference(const std::vector<Sweep>& sweeps, const std::string& against) {
  std::set<std::string> known;
  for (const Sweep& sweep : sweeps) {
    for (const Experiment& each : sweep.experiments) {
      for (const Variant& variant : each.variants) {
        known.insert(variant.label);
        const auto names =
            experiment::predictor_names(experiment::Config::read(variant.config.given));
        known.insert(names.begin() + 1, names.end());
      }
    }
  }
  if (known.contains(against)) return;
  const std::vector<std::string> names(known.begin(), known.end());
  throw InputError("--against ", in_quotes(against),
                   " is no variant and no naive answer; did you mean ", nearest(against, names),
                   "?");
}

experiment::Comparison summary_of(const Sweep& sweep, const std::filesystem::path& folder,
                                  const experiment::Comparing& options) {
  const bool names_cells = std::ranges::any_of(sweep.experiments, [](const Experiment& each) {
    return each.cells != std::vector<std::string>{kAllCells};
  });
  experiment::Comparison all;
  all.table.best.emplace();
  JobNames names(folder);
  for (const Experiment& each : sweep.experiments) {
    if (!each.mean_of.empty() || !each.replayed.empty()) continue;
    for (const std::string& cells : each.cells) {
      const auto runs = finished_runs(sweep, each, cells, folder, names);
      if (runs.empty()) continue;
      const bool has_reference =
          !options.against.empty() && experiment::Comparison::has_row(runs, options.against);
      auto own = experiment::Comparison::of(
          runs, {each.measures, has_reference ? options.against : "", options.rounded});
      if (names_cells) lead_with(own.table, "cells", cells);
      if (sweep.experiments.size() > 1) lead_with(own.table, "experiment", each.name);
      append(all.table, own.table);
      for (const std::string& sentence : own.sentences)
        all.sentences.push_back(
            concat(each.name, cells == kAllCells ? "" : ", " + cells, ": ", sentence));
    }
  }
  return all;
}

}  // namespace batteryrul::sweep
