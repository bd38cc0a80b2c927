#include "batteryrul/experiment/config.h"

#include "batteryrul/core/error.h"

namespace batteryrul::experiment {
namespace {

constexpr int kMaxExtendDepth = 16;

Json kind_of(const std::string& name, const Json& section) {
  if (section.contains("kind")) return section["kind"];
  static const Json defaults = Config::read(Json::object()).resolved;
  return defaults.contains(name) ? defaults[name].value("kind", Json()) : Json();
}

void merge_values(Json& base, const Json& changes) {
  if (!base.is_object() || !changes.is_object()) {
    base = changes;
    return;
  }
  for (const auto& [key, value] : changes.items()) merge_values(base[key], value);
}

ConfigSource read_extended(const std::filesystem::path& file, int depth) {
  if (depth > kMaxExtendDepth) {
    throw InputError(file.string(), ": \"extend\" goes in a circle, or more than ", kMaxExtendDepth,
                     " files deep");
  }
  Json own = read_json(file, kMaxConfigBytes);
  if (!own.is_object()) throw InputError(file.string(), ": a config is an object in braces");
  ConfigSource source;
  for (const char* key : {"extend", "extends"}) {
    if (!own.contains(key)) continue;
    if (!own[key].is_string() || !source.folders.empty())
      throw InputError(file.string(), ": \"", key, "\" must name one file");
    source = read_extended(file.parent_path() / own[key].get<std::string>(), depth + 1);
    own.erase(key);
  }
  source.merge(own);
  source.folders.insert(source.folders.begin(), file.parent_path());
  return source;
}

Json parse_assignment(const std::string& assignment) {
  const size_t equals = assignment.find('=');
  std::string key = assignment.substr(0, equals);
  if (equals == std::string::npos || key.empty() ||
      std::count(key.begin(), key.end(), '.') >= kMaxJsonDepth) {
    throw InputError("--set takes key.path=value, not ", in_quotes(assignment));
  }
  const std::string text = assignment.substr(equals + 1);
  const bool is_json = text.starts_with('[') || text.starts_with('{') || Json::accept(text);
  Json value = is_json ? parse_json(text, "--set " + key) : Json(text);
  for (size_t dot = key.rfind('.'); dot != std::string::npos; dot = key.rfind('.')) {
    value = Json::object({{key.substr(dot + 1), std::move(value)}});
    key.resize(dot);
  }
  return Json::object({{key, std::move(value)}});
}

}  // namespace

ConfigSource ConfigSource::read(const std::filesystem::path& file) {
  return read_extended(file, 0);
}

void ConfigSource::merge(const Json& changes) {
  for (const auto& [name, section] : changes.items()) {
    Json& own = given[name];
    if (section.contains("kind") && section["kind"] != kind_of(name, own)) own = nullptr;
    if (name == "data" && own.is_object()) {
      // Both set the end of life, so the newer replaces the other.
      if (section.contains("eol_ah")) own.erase("eol_fraction");
      if (section.contains("eol_fraction")) own.erase("eol_ah");
    }
    merge_values(own, section);
  }
}

void ConfigSource::set(const std::vector<std::string>& assignments) {
  // Gathered first, so that a new kind does not drop an option that was set before it.
  Json changes = Json::object();
  for (const std::string& assignment : assignments)
    merge_values(changes, parse_assignment(assignment));
  merge(changes);
}

Config Config::read(const Json& given) {
  Config config;
  Options all(given, "");
  all.section("data", [&](Options& options) {
    config.paths = options.texts("paths");
    config.reading = data::ReadOptions::read(options);
  });
  all.section("clean",
              [&](Options& options) { config.cleaning = samples::Cleaning::read(options); });
  all.section("task",
              [&](Options& options) { config.pipeline.task = samples::Task::read(options); });
  all.section("split",
              [&](Options& options) { config.split = samples::SplitSettings::read(options); });
  all.section("denoise", [&](Options& options) {
    config.pipeline.denoising = samples::Denoising::read(options);
  });
  all.section("scale",
              [&](Options& options) { config.pipeline.scaling = samples::Scaling::read(options); });
  all.section("model", [&](Options& options) { config.recipe = models::read_recipe(options); });
  all.section("train", [&](Options& options) { config.training = train::Settings::read(options); });
  all.section("augment", [&](Options& options) {
    config.training.augmentation = train::read_augmentation(options);
  });
  all.finish();
  config.pipeline.task.rollout.run = config.reading.eol_run;
  config.resolved = all.resolved();
  return config;
}

}  // namespace batteryrul::experiment
