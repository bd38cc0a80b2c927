#include "new_cells.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "config/named_data.h"
#include "data/conditions/life_table.h"
#include "data/labels/endings.h"
#include "life/answering/company.h"
#include "new_data_checks.h"
#include "tasks/task_type.h"

namespace batteryrul::experiment {
namespace {

Config config_for(const Run& run, const NewData& data) {
  for (const std::string& assignment : data.assignments) {
    if (assignment.starts_with("data.") || assignment.starts_with("clean.") ||
        assignment.starts_with("task.rollout_") || assignment.starts_with("task.score_"))
      continue;
    throw InputError(
        "--set ", in_quotes(assignment),
        ": a trained run takes only keys under data and clean, and those that start with "
        "task.rollout_ or task.score_");
  }
  Config config = run.config().for_other_cells();
  if (!data.reading.empty() || !data.assignments.empty())
    config = config.changed({{"data", data.reading}}, data.assignments);
  if (config.paths != run.config().paths)
    throw InputError("--set data.paths: name new data with --data");
  warn_of_reading(run.config(), config, data);
  return config;
}

samples::Fleet fleet_of(const Run& run, const Config& config, std::vector<data::Cell> cells,
                        samples::Targets targets, const char* prefix) {
  samples::Task task = config.task();
  task.censored = false;  // Only training has a use for such cells.
  std::vector<std::string> needed = task.features;
  std::erase_if(needed, [&](const std::string& name) { return !run.needs(name); });
  const samples::Cleaning cleaning =
      targets == samples::Targets::kRequired ? config.cleaning : config.cleaning.for_prediction();
  samples::Fleet fleet = samples::make_fleet(std::move(cells), task, needed, cleaning, targets);
  for (const std::string& note : fleet.notes) {
    if (prefix != nullptr) log::warn(prefix, note);
  }
  return fleet;
}

/// Of copies, the longest stays.
std::vector<data::Cell> without_copies(std::vector<data::Cell> cells) {
  std::erase_if(cells, [](const data::Cell& cell) { return !cell.copy_of.empty(); });
  return cells;
}

bool starts_spent(const samples::Series& cell) {
  return cell.end_of_life && *cell.end_of_life <= cell.cycles.front();
}

/// Of cells that only serve one another, and so were not promised to be of use.
std::vector<samples::Series> of_use(std::vector<samples::Series> cells, const tasks::Needs& needs) {
  std::erase_if(cells, [&](const samples::Series& cell) {
    return starts_spent(cell) || !(cell.end_of_life || needs.takes_running_cells);
  });
  return cells;
}

/// For a model that takes no running cells.
void keep_only_spent(std::vector<samples::Series>& cells) {
  if (std::ranges::none_of(cells, [](const auto& cell) { return cell.end_of_life.has_value(); })) {
    const auto lowest_soh = [](const samples::Series& cell) { return cell.feature("soh").back(); };
    const samples::Series& lowest = *std::ranges::min_element(cells, {}, lowest_soh);
    throw InputError("--like holds no spent cell: none of its ", counted(std::ssize(cells), "cell"),
                     " reaches the threshold of SOH ", rounded_text(lowest.history_threshold), " (",
                     rounded_text(100 * lowest.history_threshold), "%). The lowest, ",
                     in_quotes(lowest.name), ", stops at ", rounded_text(lowest_soh(lowest), 3),
                     "; raise --eol-fraction, or leave out --like");
  }
  std::vector<std::string> running;
  std::erase_if(cells, [&](const samples::Series& cell) {
    if (!cell.end_of_life) running.push_back(cell.name);
    return !cell.end_of_life;
  });
  if (running.empty()) return;
  log::warn("--like: left out ", counted(std::ssize(running), "cell"), " still running (",
            join_some(running, 4),
            "); if such cells outlast the spent ones, the answers may be too short");
}

/// A cell that is spent in its first row says nothing, and most often shows a wrong rating.
void drop_cells_that_start_spent(std::vector<samples::Series>& cells) {
  const auto first = std::ranges::find_if(cells, starts_spent);
  if (first == cells.end()) return;
  const std::string fault =
      concat("--like: cell ", in_quotes(first->name), " starts at or below the threshold of SOH ",
             rounded_text(first->history_threshold), "; check --nominal-ah, or leave the cell out");
  std::erase_if(cells, starts_spent);
  if (cells.empty()) throw InputError(fault);
  log::warn(fault);
}

void warn_of_cells_that_start_spent(const std::vector<samples::Series>& cells) {
  std::vector<std::string> names;
  for (const samples::Series& cell : cells) {
    if (starts_spent(cell)) names.push_back(cell.name);
  }
  if (names.empty()) return;
  log::warn("life ends in the very first row, so check the rating and the threshold: ",
            join_some(names, 4));
}

/// `like` takes the place of any older copy among the run's own.
std::vector<samples::SpentCell> joined_with_own(std::vector<samples::SpentCell> all,
                                                const std::vector<samples::Series>& like,
                                                const samples::Task& task) {
  const size_t own = all.size();
  for (const samples::Series& series : like) {
    samples::SpentCell kept = tasks::type_of(task).keep(series);
    const auto same = std::find_if(all.begin(), all.begin() + own, [&](const auto& each) {
      return (each.curve.ages == kept.curve.ages && each.curve.levels == kept.curve.levels) ||
             (each.rows > 0 && life::is_same_cell(each, kept));
    });
    if (same == all.begin() + own) {
      all.push_back(std::move(kept));
    } else if (kept.curve.age() >= same->curve.age()) {
      *same = std::move(kept);
    }
  }
  if (tasks::needs_of(task).takes_running_cells || all.size() <= samples::kMostSpentCells)
    return all;
  log::info("an even spread of ", samples::kMostSpentCells, " of the ", all.size(),
            " spent cells is used");
  std::vector<samples::SpentCell> some;
  for (const size_t i : spread_evenly(all.size(), samples::kMostSpentCells))
    some.push_back(std::move(all[i]));
  return some;
}

void check_units(const NewCells& cells) {
  std::map<std::string, const std::string*> of_others;
  for (const samples::SpentCell& other : cells.others) {
    if (other.age_unit) of_others.emplace(*other.age_unit, &other.name);
  }
  for (const auto& [unit, name] : of_others) {
    for (const samples::Series& series : cells.fleet.series) {
      if (unit == series.age_unit) continue;
      throw InputError("--like: cells ", in_quotes(*name), " and ", in_quotes(series.name),
                       " count their ages in different units");
    }
  }
}

/// False if the data is no table of lives.
bool read_lives(const NewData& data, NewCells& made) {
  if (data.table.empty() && data.paths.size() != 1) return false;
  auto lives = data::LifeTable::read(data.table.empty() ? data.paths.front() : data::kTableInMemory,
                                     data.table, made.config.reading);
  if (!lives) return false;
  if (made.conditions) {
    std::ranges::move(made.conditions->apply_to(lives->cells), std::back_inserter(lives->warnings));
  } else {
    made.conditions = std::move(lives->table);
  }
  for (const std::string& note : made.conditions->take_notes()) log::info(note);
  for (const std::string& warning : lives->warnings) log::warn(warning);
  for (const data::Cell& cell : lives->cells) {
    if (std::isnan(cell.ending.age))
      throw InputError("the conditions give cell ", in_quotes(cell.name), " a status, but no age");
    made.fleet.skipped.push_back(samples::SkippedCell::of(cell, "without a record"));
  }
  return true;
}

}  // namespace

NewCells NewCells::read(const Run& run, const NewData& data, samples::Targets targets) {
  constexpr samples::Targets kUnused = samples::Targets::kUnused;
  run.require_no_leak();
  NewCells made{.config = config_for(run, data), .others = run.manifest().spent_cells};
  const Config& config = made.config;
  const tasks::Needs needs = tasks::needs_of(config.task());
  const bool has_like = !data.like.empty() || !data.like_table.empty();
  if (has_like && !needs.compares_cells) {
    throw InputError(run.folder().string(),
                     ": cannot use --like, which needs the pretrained model or a run of the life "
                     "config; leave out the run, or --like");
  }
  made.conditions = read_conditions(config, data.conditions_table);

  if (data.likes_itself && !has_like && read_lives(data, made)) return made;

  const auto read = [&](const CellSource& source, samples::Targets own_targets) {
    data::Dataset found = read_cells(config, source, own_targets, made.conditions);
    if (needs.compares_cells && own_targets == kUnused && !data.is_finished)
      data::settle_endings(found.cells, config.reading.finds_comparable);
    return found;
  };
  data::Dataset dataset = read({data.paths, data.table}, targets);
  if (targets != kUnused) warn_of_training_data(run.manifest(), dataset);
  const bool is_own_like = has_like && data.like == data.paths && data.like_table == data.table;
  std::vector<samples::Series> like;
  if (is_own_like || data.likes_itself)
    like = fleet_of(run, config, without_copies(dataset.cells), kUnused, nullptr).series;
  made.fleet = fleet_of(run, config, std::move(dataset.cells), targets, "");
  if (data.likes_itself) warn_of_cells_that_start_spent(made.fleet.series);
  if (has_like && !is_own_like) {
    dataset = read({data.like, data.like_table}, kUnused);
    if (needs.takes_running_cells) dataset.cells = without_copies(std::move(dataset.cells));
    std::vector<samples::Series> more =
        fleet_of(run, config, std::move(dataset.cells), kUnused, "--like: ").series;
    if (more.empty()) {
      throw InputError("--like holds no cell to compare with: none has ",
                       samples::kFewestRowsForLife, " rows");
    }
    // An earlier test may hold older records of the very cells.
    made.others =
        joined_with_own(std::move(made.others), of_use(std::move(like), needs), config.task());
    like = std::move(more);
  }
  if (!like.empty()) {
    if (!has_like) like = of_use(std::move(like), needs);
    drop_cells_that_start_spent(like);
    if (has_like && !needs.takes_running_cells) keep_only_spent(like);
    made.others = joined_with_own(std::move(made.others), like, config.task());
  }
  check_units(made);
  return made;
}

}  // namespace batteryrul::experiment
