#include "score_table.h"

#include "batteryrul/core/log.h"

namespace batteryrul::cli {
namespace {

constexpr size_t kFixedColumns = 11;
constexpr double kEmpty = NAN;

/// The true and the predicted end of life of a lone cell, and the mean distance between them.
report::Row life_fields(std::span<const eval::Life> lives, size_t predictor) {
  std::vector<double> errors;
  for (const eval::Life& life : lives) {
    if (life.actual && !life.ended_before_start())
      errors.push_back(std::abs(life.predicted.at(predictor).value_or(kEmpty) - *life.actual));
  }
  if (lives.size() != 1) return {kEmpty, kEmpty, mean(errors)};
  return {lives[0].actual.value_or(kEmpty), lives[0].predicted.at(predictor).value_or(kEmpty),
          mean(errors)};
}

void warn_of_limits(const std::string& name, const experiment::Run& run, const eval::Scores& scores,
                    bool on_new_data) {
  using Kind = samples::SplitSettings::Kind;
  const experiment::Config& config = run.config();
  if (run.manifest().simulated)
    log::warn(name, " was trained on simulated cells, so it says nothing about real ones");
  if (!on_new_data &&
      (config.split.kind == Kind::kRandomWindows || config.split.test_windows > 0)) {
    log::warn(name, ": ", config.split.test_windows > 0 ? "split.test_windows" : "random_windows",
              " puts near-copies of test windows into training; expect larger errors on cells that "
              "it has not seen");
  }
  if (!on_new_data && config.split.kind == Kind::kChronological &&
      config.task().target == samples::kRul) {
    log::warn(name,
              ": a cell's training labels give away its end of life, so a chronological split says "
              "little about RUL; hold out cells");
  }
  std::vector<std::string> endless;
  std::vector<std::string> ended;
  for (const eval::Life& life : scores.lives) {
    if (!life.predicted.front()) (life.ended_before_start() ? ended : endless).push_back(life.cell);
  }
  if (!ended.empty()) {
    log::warn(name, ": life had ended before the rollout began, so there is no RUL error for ",
              join_some(ended));
  }
  if (!endless.empty()) {
    log::warn(name,
              ": the rollout stopped at task.rollout_limit and never reached end of life for ",
              join_some(endless));
  }
}

}  // namespace

void ScoreTable::add(const std::string& name, const experiment::Run& run,
                     const eval::Scores& scores, bool on_new_data) {
  warn_of_limits(name, run, scores, on_new_data);
  has_lives_ |= run.config().task().rollout.enabled;
  has_windows_ |= run.config().task().horizon > 1;
  const std::string protocol = on_new_data ? "new_data" : name_of(run.config().split.kind);
  for (const auto& [split, of_split] : scores.splits) {
    const auto add_rows = [&, split = split](const std::string& cell, double step,
                                             const eval::Scores::ByPredictor& metrics,
                                             std::span<const eval::Life> lives) {
      for (size_t i = 0; i < metrics.size(); ++i) {
        const eval::Metrics& m = metrics[i];
        report::Row& row = rows_.emplace_back(report::Row{
            name, scores.predictors[i], i == 0 ? "model" : "baseline", protocol,
            eval::name_of(split), cell, m.count(), m.mse(), m.mae(), m.rmse(), m.r2(), step});
        // A rollout is one long forecast, so a mean over windows would only repeat the RMSE.
        const bool rolled = split == eval::Split::kTest && run.config().task().rollout.enabled;
        row.insert(row.end(), {rolled ? kEmpty : m.window_rmse(), rolled ? kEmpty : m.window_r()});
        const report::Row life = life_fields(rolled ? lives : lives.first(0), i);
        row.insert(row.end(), life.begin(), life.end());
      }
    };
    add_rows("all", kEmpty, of_split.all, scores.lives);
    for (size_t i = 0; detail_.by_cell && i < of_split.cells.size(); ++i) {
      const auto& [cell, metrics] = of_split.cells[i];
      const auto own = std::find_if(
          scores.lives.begin(), scores.lives.end(),
          [shown = printable(cell)](const eval::Life& life) { return life.cell == shown; });
      add_rows(cell, kEmpty, metrics, {own, own == scores.lives.end() ? own : own + 1});
    }
    if (!detail_.by_step) continue;
    for (const auto& [step, metrics] : of_split.steps) add_rows("all", step, metrics, {});
  }
}

report::Table ScoreTable::table() const {
  report::Table table{
      {"run", "model", "role", "protocol", "split", "cell", "n", "mse", "mae", "rmse", "r2", "step",
       "window_rmse", "window_r", "eol_true", "eol_predicted", "rul_error"},
      rows_};
  // Columns come and go in groups, so that a script finds the same ones for the same kind of run.
  constexpr std::array<std::pair<size_t, size_t>, 3> kGroups = {
      {{kFixedColumns + 3, 3}, {kFixedColumns + 1, 2}, {kFixedColumns, 1}}};
  const std::array used = {has_lives_, has_windows_, detail_.by_step};
  for (size_t group = 0; group < kGroups.size(); ++group) {
    if (used[group]) continue;
    const auto erase = [&](auto& fields) {
      const auto first = fields.begin() + kGroups[group].first;
      fields.erase(first, first + kGroups[group].second);
    };
    erase(table.columns);
    for (report::Row& row : table.rows) erase(row);
  }
  return table;
}

}  // namespace batteryrul::cli
