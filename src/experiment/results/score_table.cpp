#include "batteryrul/experiment/score_table.h"

#include "batteryrul/core/text.h"
#include "tasks/task_type.h"

namespace batteryrul::experiment {
namespace {

constexpr double kEmpty = NAN;

// Columns come and go in groups, so that a script finds the same ones for the same kind of run.
const std::vector<std::string> kWindowColumns = {"window_rmse", "window_r"};
const std::vector<std::string> kRolloutColumns = {"eol_true", "eol_predicted", "rul_error"};
const std::vector<std::string> kIntervalColumns = {"coverage", "width"};
const std::vector<std::string> kRulColumns = {"mape",       "alpha_lambda",  "prognostic_horizon",
                                              "life_error", "life_coverage", "life_width"};

std::vector<std::string> all_columns() {
  std::vector<std::string> columns = {"run", "model", "role", "protocol", "split", "cell",
                                      "n",   "mse",   "mae",  "rmse",     "r2",    "step"};
  for (const auto& group : {kWindowColumns, kRolloutColumns, kIntervalColumns, kRulColumns})
    columns.insert(columns.end(), group.begin(), group.end());
  return columns;
}

std::vector<std::string> optional_columns_of(const samples::Task& task) {
  std::vector<std::string> columns;
  if (task.horizon > 1) std::ranges::copy(kWindowColumns, std::back_inserter(columns));
  if (tasks::needs_of(task).runs_on)
    std::ranges::copy(kRolloutColumns, std::back_inserter(columns));
  if (task.target == samples::kRul) std::ranges::copy(kRulColumns, std::back_inserter(columns));
  return columns;
}

/// The true and the predicted end of life of a lone cell, and the mean distance between them.
tables::Row life_fields(std::span<const eval::Life> lives, size_t predictor) {
  std::vector<double> errors;
  for (const eval::Life& life : lives) {
    if (life.actual && !life.ended_before_start())
      errors.push_back(std::abs(life.predicted.at(predictor).value_or(kEmpty) - *life.actual));
  }
  if (lives.size() != 1) return {kEmpty, kEmpty, mean(errors)};
  return {lives[0].actual.value_or(kEmpty), lives[0].predicted.at(predictor).value_or(kEmpty),
          mean(errors)};
}

/// The means over cells of their alpha-lambda accuracy and their prognostic horizon.
tables::Row prognosis_fields(std::span<const eval::Scores::OfCell> cells, size_t predictor) {
  std::vector<double> accuracies;
  std::vector<double> horizons;
  for (const eval::Scores::OfCell& cell : cells) {
    if (cell.prognoses.empty() || std::isnan(cell.metrics[predictor].mae())) continue;
    accuracies.push_back(cell.prognoses[predictor].alpha_lambda());
    horizons.push_back(cell.prognoses[predictor].horizon());
  }
  return {mean(accuracies), mean(horizons)};
}

/// In percent of life: the mean by cell, then by set, then over sets. A cell counts once for each
/// fold that tested it.
tables::Row life_share_fields(std::span<const eval::Scores::OfCell> cells, size_t predictor,
                              bool in_sets) {
  tables::Row fields;
  for (const auto measure :
       {&eval::Metrics::mae, &eval::Metrics::coverage, &eval::Metrics::width}) {
    std::map<std::string, std::vector<double>> sets;
    for (const eval::Scores::OfCell& cell : cells) {
      if (cell.over_life.empty() || cell.over_life[predictor].count() == 0) continue;
      std::vector<double>& set = sets[in_sets ? cell.name.substr(0, cell.name.find('/')) : ""];
      set.insert(set.end(), cell.folds.size(), (cell.over_life[predictor].*measure)());
    }
    std::vector<double> means;
    means.reserve(sets.size());
    for (const auto& [name, values] : sets) means.push_back(mean(values));
    fields.emplace_back(mean(means) * (measure == &eval::Metrics::coverage ? 100 : 1));
  }
  return fields;
}

std::string verdict_on(const eval::Scores& scores) {
  const auto test = scores.splits.find(eval::Split::kTest);
  if (test == scores.splits.end()) return "";
  const eval::Scores::ByPredictor& all = test->second.all;
  const auto best = std::ranges::min_element(all.begin() + 1, all.end(), {}, [](const auto& each) {
    return std::fmin(each.mae(), INFINITY);
  });
  return concat("The model ", all[0].mae() < best->mae() ? "beat" : "did not beat",
                " the naive answers: its mean error is ", rounded_text(all[0].mae(), 3),
                ", against ", rounded_text(best->mae(), 3), " for the best of them, ",
                scores.predictors[best - all.begin()], ".");
}

}  // namespace

std::vector<std::string> limits_of(const Run& run, const eval::Scores& scores, bool on_new_data,
                                   double level) {
  using Kind = samples::SplitSettings::Kind;
  const Config& config = run.config();
  std::vector<std::string> limits;
  if (run.leaks()) {
    limits.emplace_back(
        "these figures come from a leak: scale.per_cell scales each test cell by its whole record, "
        "which no running cell has");
  }
  if (run.manifest().simulated)
    limits.emplace_back("it was trained on simulated cells, so it says nothing about real ones");
  if (!on_new_data &&
      (config.split.kind == Kind::kRandomWindows || config.split.test_windows > 0)) {
    limits.push_back(concat(config.split.test_windows > 0 ? "split.test_windows" : "random_windows",
                            " puts near-copies of test windows into training; expect larger errors "
                            "on cells that it has not seen"));
  }
  if (!on_new_data && config.split.kind == Kind::kChronological &&
      config.task().target == samples::kRul) {
    limits.emplace_back(
        "a cell's training labels give away its end of life, so a chronological split says little "
        "about RUL; hold out cells");
  }
  if (!on_new_data && config.is_pretraining())
    limits.emplace_back(
        "each cell is scored alone, by the part of the model that never saw its lab");
  if (const auto running =
          std::ranges::count(run.manifest().spent_cells, true, &samples::SpentCell::is_running);
      !on_new_data && running > 0) {
    limits.push_back(
        concat("only spent cells can be scored, and they died first, so these figures "
               "may not hold for the ",
               counted(running, "cell"), " still running"));
  }
  if (!scores.splits.contains(eval::Split::kTest))
    limits.emplace_back("split.test is 0, so no figure is of data that training never saw");
  for (const std::string& note : run.manifest().notes) {
    if (!on_new_data && note.starts_with(data::kAgeUnitNote)) limits.push_back(note);
  }
  if (const auto caveat = run.manifest().calibration.caveat(level))
    limits.push_back(caveat->sentence());
  std::vector<std::string> endless;
  std::vector<std::string> ended;
  for (const eval::Life& life : scores.lives) {
    if (!life.predicted.front()) (life.ended_before_start() ? ended : endless).push_back(life.cell);
  }
  if (!ended.empty()) {
    limits.push_back("life had ended before the rollout began, so there is no RUL error for " +
                     join_some(ended));
  }
  if (!endless.empty()) {
    limits.push_back(
        "the rollout stopped at task.rollout_limit and never reached end of life for " +
        join_some(endless));
  }
  return limits;
}

ScoreTable::ScoreTable(Detail detail) : detail_(detail) {
  if (!detail.by_step) unused_.insert("step");
  for (const auto& group : {kWindowColumns, kRolloutColumns, kRulColumns})
    unused_.insert(group.begin(), group.end());
}

std::vector<std::string> ScoreTable::measures_of(const samples::Task& task) {
  std::vector<std::string> names = {"rmse", "mse", "mae", "r2", "coverage", "width"};
  std::ranges::copy(optional_columns_of(task), std::back_inserter(names));
  std::erase_if(names, [](const std::string& name) { return name.starts_with("eol_"); });
  return names;
}

void ScoreTable::add(const std::string& name, const Run& run, const eval::Scores& scores,
                     bool on_new_data) {
  const samples::Task& task = run.config().task();
  for (const std::string& column : optional_columns_of(task)) unused_.erase(column);
  const bool runs_on = tasks::needs_of(task).runs_on;
  const std::string protocol =
      on_new_data ? "new_data" : name_of(run.config().split.kind) + (run.leaks() ? kLeakMark : "");
  verdicts_.emplace_back(name, verdict_on(scores));
  for (const auto& [split, of_split] : scores.splits) {
    const auto add_rows = [&, split = split](const std::string& cell, double step,
                                             const eval::Scores::ByPredictor& metrics,
                                             std::span<const eval::Life> lives,
                                             std::span<const eval::Scores::OfCell> cells) {
      for (size_t i = 0; i < metrics.size(); ++i) {
        const eval::Metrics& m = metrics[i];
        tables::Row& row = rows_.emplace_back(tables::Row{
            name, scores.predictors[i], i == 0 ? "model" : "baseline", protocol,
            eval::name_of(split), cell, m.count(), m.mse(), m.mae(), m.rmse(), m.r2(), step});
        const auto append = [&](const tables::Row& more) {
          row.insert(row.end(), more.begin(), more.end());
        };
        // A rollout is one long forecast, so a mean over windows would only repeat the RMSE.
        const bool rolled = split == eval::Split::kTest && runs_on;
        append({rolled ? kEmpty : m.window_rmse(), rolled ? kEmpty : m.window_r()});
        append(life_fields(rolled ? lives : lives.first(0), i));
        append({m.coverage(), m.width(), scores.rules ? m.mape() : kEmpty});
        append(prognosis_fields(cells, i));
        append(life_share_fields(cells, i, scores.in_sets));
      }
    };
    add_rows("all", kEmpty, of_split.all, scores.lives, of_split.cells);
    for (size_t i = 0; detail_.by_cell && i < of_split.cells.size(); ++i) {
      const eval::Scores::OfCell& cell = of_split.cells[i];
      const auto own = std::ranges::find(scores.lives, printable(cell.name), &eval::Life::cell);
      // The rows of all cells together have that name.
      add_rows(cell.name == "all" ? "all (cell)" : cell.name, kEmpty, cell.metrics,
               {own, own == scores.lives.end() ? own : own + 1}, {&cell, 1});
    }
    if (!detail_.by_step) continue;
    for (const auto& [step, metrics] : of_split.steps) add_rows("all", step, metrics, {}, {});
  }
}

tables::Table ScoreTable::table() const {
  const tables::Table whole{all_columns(), rows_};
  std::vector<std::string> used = whole.columns;
  std::erase_if(used, [&](const std::string& column) { return unused_.contains(column); });
  return whole.with_columns(used);
}

tables::Table ScoreTable::for_people() const {
  tables::Table whole = table();
  const auto is_test = [&](const tables::Row& row) {
    return row[whole.place_of("split")] == tables::Field(name_of(eval::Split::kTest));
  };
  const bool has_test = std::ranges::any_of(whole.rows, is_test);
  std::erase_if(whole.rows, [&](const tables::Row& row) {
    return (has_test && !is_test(row)) || std::isnan(std::get<double>(row[whole.place_of("mae")]));
  });
  std::vector<std::string> columns = {"model",      "step",      "mae",      "rmse",
                                      "life_error", "rul_error", "coverage", "width"};
  const auto leaks = [&](const tables::Row& row) {
    return std::get<std::string>(row[whole.place_of("protocol")]).ends_with(kLeakMark);
  };
  if (std::ranges::any_of(whole.rows, leaks)) columns.insert(columns.begin() + 1, "protocol");
  if (!has_test) columns.insert(columns.begin(), "split");
  if (detail_.by_cell) columns.insert(columns.begin(), "cell");
  if (verdicts_.size() > 1) columns.insert(columns.begin(), "run");
  return whole.with_columns(columns).without_empty_columns();
}

std::vector<std::string> ScoreTable::verdicts() const {
  std::vector<std::string> sentences;
  sentences.reserve(verdicts_.size());
  for (const auto& [run, verdict] : verdicts_)
    sentences.push_back(verdicts_.size() > 1 ? concat(run, ": ", verdict) : verdict);
  return sentences;
}

}  // namespace batteryrul::experiment
