#pragma once

#include <CLI/CLI.hpp>

#include "batteryrul/batteryrul.h"

namespace batteryrul::cli {

// Each of these must outlive the parsing.

/// The flags of every command that may run a model on data.
struct ModelFlags : Request {
  /// Empty unless it was given.
  std::string format;

  void add_to(CLI::App& command, const std::string& data_help);
  void add_format_to(CLI::App& command);
  void add_level_to(CLI::App& command);
  /// --like and --conditions.
  void add_company_to(CLI::App& command);
  void add_conditions_to(CLI::App& command);

  /// With tables for people if a person reads them, who has asked for no format.
  Request request() const;
  void print(const tables::Table& table) const;
  /// The summary follows the table, for people alone.
  void print(const Answer& answer) const;
};

/// The flags with which eval and sweep compare runs.
void add_comparing_flags(CLI::App& command, bool& summary, std::string& against,
                         std::vector<std::string>& measures);
/// Whether people read a table in this format, where programs read the others.
bool is_read_by_people(const std::string& format);
/// After a table: for people where they will see them, as comments in LaTeX, and else in the log.
void print_sentences(const std::vector<std::string>& sentences, const std::string& format);

/// The flags that train and tune share.
struct ConfigFlags : ModelFlags {
  TrainOptions options;
  std::string seed;

  /// `made` is what the folder holds: a run or a study.
  void add_to(CLI::App& command, const std::string& made);

  Request request() const;
};

}  // namespace batteryrul::cli
