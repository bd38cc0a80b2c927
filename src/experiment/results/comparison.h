#pragma once

#include "batteryrul/experiment/score_table.h"

/// Runs side by side: those that differ only in their seed make one row.
namespace batteryrul::experiment {

struct ScoredRun {
  ScoredRun(std::string run_name, const Run& run, const eval::Scores& of_run, bool on_new_data);

  std::string name;
  /// If given, it names the run's row, in place of the settings that set it apart.
  std::string label;
  /// Its config by "section.key", without the seeds, and with a checksum for its data.
  std::map<std::string, std::string> settings;
  int64_t seed;
  /// Equal for runs that were tested on the same cells, and the same part of each.
  std::string tested_on;
  /// The test rows of a ScoreTable by cell, the model's first.
  tables::Table scores;
  std::vector<std::string> measures;
  /// Runs can be compared if this is equal: the data, what is predicted and how it is tested.
  std::string question;
  int64_t test_values = 0;
};

/// For each run, what sets it apart from the others but for its model's kind and its seed.
std::vector<std::string> telling_settings(std::span<const ScoredRun> runs);

/// A warning, or nothing if runs of one question were all tested on the same data.
std::string unequal_tests(std::span<const ScoredRun> runs);

/// An InputError that names the first of `measures` that none of the runs has.
void check_measures(const std::vector<std::string>& measures, std::span<const ScoredRun> runs);

bool higher_is_better(const std::string& measure);

/// Marks the best of each measure among rows that agree in the columns `within`.
void mark_best(tables::Table& table, const std::vector<std::string>& measures,
               const std::vector<std::string>& within);

struct Comparing {
  /// Empty for the main ones.
  std::vector<std::string> measures;
  /// The row to compare the others with, by its model, its settings, one of its runs or its label.
  std::string against;
  /// Whether a figure and its spread are one field of text.
  bool rounded = false;
};

struct Comparison {
  tables::Table table;
  /// Whether each difference is real.
  std::vector<std::string> sentences;

  /// An InputError if `against` names no row, or several of one question.
  static Comparison of(std::span<const ScoredRun> runs, const Comparing& options);
  /// Whether `against` names any row.
  static bool has_row(std::span<const ScoredRun> runs, const std::string& against);
};

}  // namespace batteryrul::experiment
