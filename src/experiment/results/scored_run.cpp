// What a comparison knows of each run, and how runs differ.
#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "comparison.h"
#include "data/labels/default_threshold.h"

namespace batteryrul::experiment {
namespace {

constexpr size_t kDigitsOfAChecksum = 6;

std::string setting_text(const Json& value) {
  constexpr size_t kLongest = 60;
  std::string text = value.is_string() ? value.get<std::string>()
                                       : value.dump(-1, ' ', false, Json::error_handler_t::replace);
  if (text.size() <= kLongest || !value.is_array()) return text;
  return concat("[", counted(std::ssize(value), "value"), ", ",
                sha256(text).substr(0, kDigitsOfAChecksum), "]");
}

std::string setting_of(const ScoredRun& run, const std::string& key) {
  const auto found = run.settings.find(key);
  return found != run.settings.end() ? found->second : "null";
}

/// An option of one kind of model or of split is no difference from another kind.
bool differs_in(const ScoredRun& a, const ScoredRun& b, const std::string& key) {
  const std::string kind = key.substr(0, key.find('.')) + ".kind";
  return setting_of(a, key) != setting_of(b, key) &&
         (key == kind || setting_of(a, kind) == setting_of(b, kind));
}

std::string data_of(const ScoredRun& run) {
  return run.settings.at("data.paths").substr(run.settings.at("data.paths").rfind('#'));
}

std::string question_of(const ScoredRun& run, const samples::Task& task, bool on_new_data) {
  std::string text =
      concat(std::get<std::string>(run.scores.rows[0][run.scores.place_of("protocol")]), " ",
             task.target, " ", task.target == samples::kRul ? 0 : task.lead, " ", task.horizon, " ",
             task.rollout.enabled);
  // Flags may have replaced these, and then other labels show in the count of test values.
  if (on_new_data) return text;
  for (const char* key :
       {"data.eol_ah", "data.eol_fraction", "data.nominal_ah", "data.soh_reference"})
    text += " " + setting_of(run, key);
  return text + data_of(run);
}

}  // namespace

ScoredRun::ScoredRun(std::string run_name, const Run& run, const eval::Scores& of_run,
                     bool on_new_data)
    : name(std::move(run_name)),
      seed(static_cast<int64_t>(run.config().training.seed)),
      measures(ScoreTable::measures_of(run.config().task())) {
  const Config& config = run.config();
  for (const auto& [section, options] : config.resolved.items()) {
    for (const auto& [key, value] : options.items())
      settings[concat(section, ".", key)] = setting_text(value);
  }
  for (const char* key :
       {"train.seed", "split.seed", "train.tensorboard", "data.curves", "data.conditions"})
    settings.erase(key);
  if (setting_of(*this, "data.eol_fraction") == "null" &&
      setting_of(*this, "data.eol_ah") == "null")
    settings["data.eol_fraction"] = setting_text(data::kDefaultEolFraction);
  std::string checksums;
  for (const DataFile& file : run.manifest().data) checksums += file.sha256;
  // The same data may have moved between two trainings.
  settings["data.paths"] =
      concat(config.paths.empty() ? "" : std::filesystem::path(config.paths[0]).filename().string(),
             "#", sha256(checksums).substr(0, kDigitsOfAChecksum));

  ScoreTable table({.by_cell = true});
  table.add(name, run, of_run, on_new_data);
  scores = table.table();
  const size_t split = scores.place_of("split");
  std::erase_if(scores.rows, [&](const tables::Row& row) {
    return row[split] != tables::Field(name_of(eval::Split::kTest));
  });
  if (scores.rows.empty()) return;
  question = question_of(*this, config.task(), on_new_data);
  test_values = std::get<int64_t>(scores.rows[0][scores.place_of("n")]);
  for (const auto& [cell, place] : of_run.splits.at(eval::Split::kTest).cell_index)
    tested_on += cell + '\n';
  const bool draws_windows = config.split.kind == samples::SplitSettings::Kind::kRandomWindows ||
                             config.split.test_windows > 0;
  if (on_new_data) return;
  if (draws_windows) tested_on += concat(config.split.seed.value_or(config.training.seed));
  if (draws_windows || question.starts_with("chronological"))
    tested_on += concat(" ", setting_of(*this, "split.test"), " ", config.split.test_windows);
}

std::vector<std::string> telling_settings(std::span<const ScoredRun> runs) {
  std::vector<std::string> all;
  for (const ScoredRun& run : runs) {
    std::vector<std::string> own;
    for (const auto& [key, value] : run.settings) {
      const bool tells = std::ranges::any_of(runs, [&, &key = key](const ScoredRun& other) {
        return key == "data.paths" ? data_of(run) != data_of(other) : differs_in(run, other, key);
      });
      if (tells && key != "model.kind") own.push_back(concat(key, "=", value));
    }
    all.push_back(join(own, " "));
  }
  return all;
}

std::string unequal_tests(std::span<const ScoredRun> runs) {
  std::map<std::string, const ScoredRun*> firsts;
  std::string doubt;
  for (const ScoredRun& run : runs) {
    const ScoredRun& first = *firsts.try_emplace(run.question, &run).first->second;
    const std::string both = concat(first.name, " and ", run.name, " were tested on ");
    if (first.tested_on != run.tested_on) {
      return both +
             "different cells or windows, so part of any difference between them is luck. The seed "
             "also draws the split: to keep that fixed, train with --set split.seed=0";
    }
    if (first.test_values == run.test_values || !doubt.empty()) continue;
    doubt = concat(
        both, first.test_values, " and ", run.test_values,
        " values of the same cells, so part of any difference between them may come from that");
  }
  return doubt;
}

void check_measures(const std::vector<std::string>& measures, std::span<const ScoredRun> runs) {
  std::vector<std::string> known;
  for (const ScoredRun& run : runs) {
    std::ranges::copy_if(run.measures, std::back_inserter(known), [&](const std::string& name) {
      return std::ranges::count(known, name) == 0;
    });
  }
  for (const std::string& measure : measures) {
    if (std::ranges::count(measures, measure) > 1)
      throw InputError("--measures has ", in_quotes(measure), " twice");
    if (std::ranges::count(known, measure) > 0) continue;
    throw InputError("--measures cannot hold ", in_quotes(measure), "; did you mean ",
                     nearest(measure, known), "? For these runs the choices are ", join(known));
  }
}

bool higher_is_better(const std::string& measure) {
  return measure == "r2" || measure == "window_r" || measure == "alpha_lambda" ||
         measure == "prognostic_horizon" || measure == "verdicts_given" ||
         measure == "time_saved" || measure.ends_with("coverage");
}

void mark_best(tables::Table& table, const std::vector<std::string>& measures,
               const std::vector<std::string>& within) {
  table.best.emplace();
  const tables::Table groups = table.with_columns(within);
  for (const std::string& measure : measures) {
    // Neither the widest nor the narrowest interval is the best.
    if (measure.ends_with("coverage") || measure.ends_with("width")) continue;
    const size_t column = table.place_of(measure);
    const auto merit = [&](size_t row) {
      return std::get<double>(table.rows[row][column]) * (higher_is_better(measure) ? 1 : -1);
    };
    std::map<std::string, double> best;
    for (size_t row = 0; row < table.rows.size(); ++row) {
      double& so_far = best.try_emplace(tables::csv_line(groups.rows[row]), NAN).first->second;
      so_far = std::fmax(so_far, merit(row));
    }
    for (size_t row = 0; row < table.rows.size(); ++row) {
      if (merit(row) == best.at(tables::csv_line(groups.rows[row])))
        table.best->emplace(row, measure);
    }
  }
}

}  // namespace batteryrul::experiment
