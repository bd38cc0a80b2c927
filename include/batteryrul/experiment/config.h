#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "batteryrul/core/json.h"
#include "batteryrul/data/load.h"
#include "batteryrul/experiment/document.h"
#include "batteryrul/models/registry.h"
#include "batteryrul/samples/encoding.h"
#include "batteryrul/samples/split.h"
#include "batteryrul/train/settings.h"

namespace batteryrul::experiment {

/// Whether the data is the config's own business, or will be named after it is read.
enum class DataFrom { kConfig, kUser };

/// Whether one of these assignments, as --set takes them, names the data.
bool names_data(const std::vector<std::string>& assignments);

/// A config as the user wrote it, with what it extends merged in.
struct ConfigSource {
  Json given = Json::object();
  /// Where its files lie, to look for data beside them.
  std::vector<std::filesystem::path> folders;
  /// The "tune" section, which training ignores.
  Json tune;

  /// A file, or the name of a shipped config. Its "benchmark" section is laid over it if no data
  /// is named in any other way.
  static ConfigSource read(const std::filesystem::path& file, DataFrom data = DataFrom::kConfig);
  static ConfigSource read(const Document& document, DataFrom data = DataFrom::kConfig);

  /// Lays `changes` over the config. A section whose kind changes loses its former options.
  void merge(const Json& changes);

  /// Applies assignments such as "model.heads=4". A value is JSON, or else text.
  void set(const std::vector<std::string>& assignments);

  /// The same for an object such as {"model.heads": 4}.
  void set_values(const Json& values);
};

/// What the paths of the "data" section hold.
struct DataOrigin {
  /// Whether each is a folder or a table of labs, and the only set of those to read, if not empty.
  bool labs = false;
  std::string set;
  /// Who measured the cells, if they are not from a folder of labs. It may be empty.
  std::string lab;
  /// If not 0, so many cells are simulated where no data is found at the paths.
  int64_t simulated_cells = 0;
  /// A table with a row of conditions for each cell; empty for none.
  std::string conditions;
};

/// A config with every option checked.
struct Config {
  /// With every default written out.
  Json resolved;
  std::vector<std::string> paths;
  data::ReadOptions reading;
  samples::Cleaning cleaning;
  samples::Pipeline pipeline;
  samples::SplitSettings split;
  models::Recipe recipe;
  train::Settings training;
  DataOrigin origin;

  static Config read(const Json& given);
  /// That of a finished run. Its model was checked in training, and is read only if it is built.
  static Config read_stored(const Json& stored, bool is_network);

  /// Without what chose or described the cells that it names.
  Config for_other_cells() const;
  /// With changes to any section but "model".
  Config changed(const Json& sections, const std::vector<std::string>& assignments) const;

  /// Each sets a default that depends on the data, in `resolved` too, so that a run stands alone.
  void settle_paths(std::vector<std::string> located);
  void settle_curves(std::vector<std::string> located);
  void settle_features(std::vector<std::string> features);
  void settle_split(const samples::SplitSettings& settled);

  /// Those of the data, then those of its curves and its conditions.
  std::vector<std::string> all_paths() const;
  /// Whether it makes a model for others, which is tested and calibrated on whole labs.
  bool is_pretraining() const;
  const samples::Task& task() const { return pipeline.task; }
};

/// The dotted keys at which two configs differ.
std::vector<std::string> differing_keys(const Json& before, const Json& after);

}  // namespace batteryrul::experiment
