#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "batteryrul/core/json.h"
#include "batteryrul/data/load.h"
#include "batteryrul/models/registry.h"
#include "batteryrul/samples/encoding.h"
#include "batteryrul/samples/split.h"
#include "batteryrul/train/settings.h"

namespace batteryrul::experiment {

inline constexpr size_t kMaxConfigBytes = size_t{1} << 20;

/// A config as the user wrote it, with what it extends merged in.
struct ConfigSource {
  Json given = Json::object();
  /// Where its files lie, to look for data beside them.
  std::vector<std::filesystem::path> folders;

  static ConfigSource read(const std::filesystem::path& file);

  /// Lays `changes` over the config. A section whose kind changes loses its former options.
  void merge(const Json& changes);

  /// Applies assignments such as "model.heads=4". A value is JSON, or else text.
  void set(const std::vector<std::string>& assignments);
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

  static Config read(const Json& given);

  const samples::Task& task() const { return pipeline.task; }
};

}  // namespace batteryrul::experiment
