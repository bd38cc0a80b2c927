#pragma once

#include <CLI/CLI.hpp>

#include "batteryrul/experiment/score_table.h"
#include "batteryrul/experiment/training.h"
#include "batteryrul/tables/table.h"

namespace batteryrul::cli {

// Each of these must outlive the parsing.

/// The flags of every command that may run a model on data.
struct ModelFlags {
  std::vector<std::string> data;
  std::string data_dir;
  Json reading = Json::object();
  std::vector<std::string> assignments;
  std::string device = "auto";
  int threads = 0;
  /// Empty unless it was given.
  std::string format;
  std::vector<std::string> like;

  void add_to(CLI::App& command, const std::string& data_help);
  void add_format_to(CLI::App& command);
  void add_like_to(CLI::App& command);

  experiment::NewData new_data() const;
  /// Where these runs predict. It asks for LibTorch only if one has no graph, or for a GPU.
  train::Runtime runtime_for(const std::vector<std::string>& runs) const;
  /// An InputError if flags that apply to new data are given without any.
  void require_data_for_its_flags() const;

  /// Whether a person reads the output, who has asked for no format.
  bool is_for_people() const;
  void print(const tables::Table& table) const;
  void print(const experiment::ScoreTable& scores) const;
};

/// The flags that train and tune share.
struct ConfigFlags : ModelFlags {
  std::string config;
  std::string out;
  std::string seed;
  bool resume = false;
  bool overwrite = false;

  /// `made` is what the folder holds: a run or a study.
  void add_to(CLI::App& command, const std::string& made);

  experiment::ConfigSource read_config() const;
  /// Lays --set, --seed, --data and the reading flags over it.
  experiment::ConfigSource adjusted(experiment::ConfigSource source) const;
  /// --out, or else a folder in runs/ with the config's name and `suffix`.
  std::filesystem::path folder(const std::string& suffix = "") const;
  experiment::Existing existing() const;
};

void add_level_flag(CLI::App& command, double& level);

/// Prints eval's warnings.
void warn_of_limits(const std::string& name, const experiment::Run& run, const eval::Scores& scores,
                    bool on_new_data, double level);

}  // namespace batteryrul::cli
