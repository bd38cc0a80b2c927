#include "batteryrul/experiment/config.h"

#include "batteryrul/core/error.h"
#include "estimator/engine.h"
#include "tasks/task_type.h"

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

ConfigSource read_extended(const Document& document, int depth) {
  const std::string file = document.path().string();
  if (depth > kMaxExtendDepth) {
    throw InputError(file, ": \"extend\" goes in a circle, or more than ", kMaxExtendDepth,
                     " files deep");
  }
  Json own = parse_json(document.text(), file);
  if (!own.is_object()) throw InputError(file, ": a config is an object in braces");
  if (own.contains("extend") && own.contains("extends"))
    throw InputError(file, ": \"extends\" must name one file");
  ConfigSource source;
  for (const char* key : {"extend", "extends"}) {
    if (!own.contains(key)) continue;
    if (!own[key].is_string()) throw InputError(file, ": \"", key, "\" must name one file");
    source = read_extended(document.linked(own[key], "configs"), depth + 1);
    own.erase(key);
  }
  source.merge(own);
  if (!document.is_shipped())
    source.folders.insert(source.folders.begin(), document.path().parent_path());
  return source;
}

/// {"a": {"b": value}} for the key "a.b". The keys of a search space hold dots themselves.
Json nested(std::string key, Json value) {
  if (std::count(key.begin(), key.end(), '.') >= kMaxJsonDepth)
    throw InputError(in_quotes(key), " is nested too deeply");
  const std::string space = "tune.space.";
  if (key.starts_with(space))
    return {{"tune", {{"space", Json::object({{key.substr(space.size()), std::move(value)}})}}}};
  for (size_t dot = key.rfind('.'); dot != std::string::npos; dot = key.rfind('.')) {
    value = Json::object({{key.substr(dot + 1), std::move(value)}});
    key.resize(dot);
  }
  return Json::object({{key, std::move(value)}});
}

Json parse_assignment(const std::string& assignment) {
  const size_t equals = assignment.find('=');
  const std::string key = assignment.substr(0, equals);
  if (equals == std::string::npos || key.empty())
    throw InputError("--set takes key.path=value, not ", in_quotes(assignment));
  const std::string text = assignment.substr(equals + 1);
  const bool is_json = text.starts_with('[') || text.starts_with('{') || Json::accept(text);
  return nested(key, is_json ? parse_json(text, "--set " + key) : Json(text));
}

/// A dimension of the space replaces the former one whole, so that a list can follow a range.
void merge_tune(Json& tune, const Json& changes) {
  if (!tune.is_object() || !changes.is_object()) {
    tune = changes;
    return;
  }
  for (const auto& [key, value] : changes.items()) {
    if (key == "space" && tune[key].is_object() && value.is_object()) {
      tune[key].update(value);
    } else {
      tune[key] = value;
    }
  }
}

DataOrigin read_origin(Options& options) {
  DataOrigin origin{.labs = options.flag("labs", false),
                    .set = options.text("set", ""),
                    .lab = options.text("lab", ""),
                    .simulated_cells = options.integer("simulated_cells", 0, {0, 1e5}),
                    .conditions = options.text("conditions", "")};
  if (!origin.labs && !origin.set.empty()) options.reject("set", "needs data.labs to be true");
  if (origin.labs && !origin.lab.empty())
    options.reject("lab", "cannot go with data.labs, which names the labs itself");
  return origin;
}

/// "qv_change_*" stands for as many inputs as data.qv_points makes.
void spell_out_profile(Config& config) {
  std::vector<std::string>& features = config.pipeline.task.features;
  const auto pattern = std::ranges::find(features, "qv_change_*");
  if (pattern == features.end()) return;
  if (config.reading.curves.points == 0)
    throw InputError("task.features holds \"qv_change_*\", which needs data.qv_points");
  auto place = features.erase(pattern);
  for (int64_t i = config.reading.curves.points; i > 0; --i)
    place = features.insert(place, concat("qv_change_", i));
}

/// Lets the task's type check the rest of the config, and settle what it decides.
void settle_task(Config& config) {
  samples::Task& task = config.pipeline.task;
  Json& stored = config.resolved["task"];
  // Only a network learns from bounds, as the second design has it do.
  if (stored.contains("life_design") &&
      std::holds_alternative<regressors::Builder>(config.recipe.build))
    stored["life_design"] = task.life_design = 1;
  train::Settings& training = config.training;
  tasks::type_of(task).check(config.pipeline, {config.split, training.loss,
                                               training.schedule.epochs, !training.init.empty()});
  const tasks::Needs needs = tasks::needs_of(task);
  if (needs.compares_cells && (training.stretching.copies > 0 || config.pipeline.scaling.per_cell))
    throw InputError(
        "task.life takes neither scale.per_cell nor the augmentation \"stretch\"; see "
        "task.distortion");
  training.loss = needs.loss.value_or(training.loss);
  for (const std::string& key : needs.unused_keys) stored.erase(key);
}

Config read_sections(const Json& given, const std::function<models::Recipe(Options&)>& read_model) {
  Config config;
  Options all(given, "");
  all.section("data", [&](Options& options) {
    config.paths = options.texts("paths");
    config.origin = read_origin(options);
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
  all.section("model", [&](Options& options) { config.recipe = read_model(options); });
  all.section("train", [&](Options& options) { config.training = train::Settings::read(options); });
  all.section("augment", [&](Options& options) {
    config.training.augmentation = train::read_augmentation(options);
    config.training.stretching = train::read_stretching(options);
  });
  all.finish();
  config.resolved = all.resolved();
  settle_task(config);
  spell_out_profile(config);
  config.pipeline.task.rollout.run = config.reading.eol_run;
  return config;
}

}  // namespace

bool names_data(const std::vector<std::string>& assignments) {
  return std::ranges::any_of(assignments, [](const std::string& assignment) {
    return parse_assignment(assignment).value("data", Json()).contains("paths");
  });
}

ConfigSource ConfigSource::read(const std::filesystem::path& file, DataFrom data) {
  return read(Document::find(file, "configs"), data);
}

ConfigSource ConfigSource::read(const Document& document, DataFrom data) {
  ConfigSource source = read_extended(document, 0);
  const Json benchmark = source.given.value("benchmark", Json());
  source.given.erase("benchmark");
  if (benchmark.is_null()) return source;
  if (!benchmark.is_object())
    throw InputError(document.path().string(), ": benchmark must be an object in braces");
  if (data == DataFrom::kConfig && !source.given.value("data", Json()).contains("paths"))
    source.merge(benchmark);
  return source;
}

void ConfigSource::merge(const Json& changes) {
  for (const auto& [name, section] : changes.items()) {
    if (name == "tune") {
      merge_tune(tune, section);
      continue;
    }
    Json& own = given[name];
    if (section.contains("kind") && section["kind"] != kind_of(name, own)) own = nullptr;
    if (name == "data" && own.is_object()) {
      // Both set the end of life, so the newer replaces the other.
      if (section.contains("eol_ah")) own.erase("eol_fraction");
      if (section.contains("eol_fraction")) own.erase("eol_ah");
      // A slip in a path that the user named must not end in made-up cells.
      if (section.contains("paths") && !section.contains("simulated_cells"))
        own.erase("simulated_cells");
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

void ConfigSource::set_values(const Json& values) {
  Json changes = Json::object();
  for (const auto& [key, value] : values.items()) merge_values(changes, nested(key, value));
  merge(changes);
}

Config Config::read(const Json& given) {
  return read_sections(given, engine().read_recipe);
}

Config Config::read_stored(const Json& stored, bool is_network) {
  return read_sections(stored, [&](Options& options) {
    models::Recipe recipe{options.text("kind", "")};
    options.take_the_rest();
    const auto when_built = [section = options.resolved()]<typename Builder>(Builder /*kind*/) {
      return Builder([section](const samples::Problem& problem) {
        Options model(section, "model");
        return std::get<Builder>(engine().read_recipe(model).build)(problem);
      });
    };
    if (is_network) {
      recipe.build = when_built(models::NetworkBuilder());
    } else {
      recipe.build = when_built(regressors::Builder());
    }
    return recipe;
  });
}

Config Config::for_other_cells() const {
  Config other = *this;
  other.origin.labs = false;
  other.origin.set.clear();
  other.origin.conditions.clear();
  other.reading.curves.matrices.clear();
  for (const char* key : {"labs", "set", "conditions", "curves"})
    other.resolved["data"][key] = nullptr;
  return other;
}

Config Config::changed(const Json& sections, const std::vector<std::string>& assignments) const {
  ConfigSource source{resolved};
  source.merge(sections);
  source.set(assignments);
  return read_sections(source.given, [this](Options& options) {
    options.take_the_rest();
    return recipe;
  });
}

void Config::settle_paths(std::vector<std::string> located) {
  resolved["data"]["paths"] = paths = std::move(located);
}

void Config::settle_curves(std::vector<std::string> located) {
  resolved["data"]["curves"] = reading.curves.matrices = std::move(located);
}

std::vector<std::string> Config::all_paths() const {
  std::vector<std::string> all = paths;
  all.insert(all.end(), reading.curves.matrices.begin(), reading.curves.matrices.end());
  if (!origin.conditions.empty()) all.push_back(origin.conditions);
  return all;
}

bool Config::is_pretraining() const {
  return split.kind == samples::SplitSettings::Kind::kLabFolds &&
         tasks::needs_of(task()).compares_cells;
}

void Config::settle_features(std::vector<std::string> features) {
  resolved["task"]["features"] = pipeline.task.features = std::move(features);
}

void Config::settle_split(const samples::SplitSettings& settled) {
  split = settled;
  resolved["split"] = split.written();
}

std::vector<std::string> differing_keys(const Json& before, const Json& after) {
  std::vector<std::string> keys;
  for (const Json& change : Json::diff(before, after)) {
    std::string key = change["path"].get<std::string>().substr(1);
    std::replace(key.begin(), key.end(), '/', '.');
    keys.push_back(key.substr(0, key.find('.', key.find('.') + 1)));
  }
  return keys;
}

}  // namespace batteryrul::experiment
