#include "batteryrul/sweep/sweep.h"

// csv.h uses std::numeric_limits without including it.
#include <limits>
//
#include <csv.h>

#include <charconv>
#include <set>

#include "assessment/replay/replay.h"
#include "batteryrul/core/error.h"
#include "batteryrul/experiment/score_table.h"

namespace batteryrul::sweep {
namespace {

using experiment::Document;

constexpr int64_t kQuickEpochs = 2;
constexpr int64_t kQuickEpisodes = 1000;

/// The keys that an experiment takes from the sweep unless it has its own.
struct Shared {
  std::vector<std::string> configs;
  Json values = Json::object();
  /// An object of values for each variant.
  std::vector<Json> varied = {Json::object()};
  std::vector<std::string> measures = {"rmse"};
  std::vector<std::string> cells = {kAllCells};
  std::vector<std::string> replayed;
};

/// From {"key": [values], ...} every combination, or else a list of the combinations themselves.
std::vector<Json> combinations(const Json& vary, const Options& options) {
  if (vary.is_array()) {
    if (vary.empty() || !std::ranges::all_of(vary, &Json::is_object))
      options.reject("vary", R"(must list objects such as {"model.heads": 4})");
    return {vary.begin(), vary.end()};
  }
  if (!vary.is_object()) options.reject("vary", "must be an object or a list");
  std::vector<Json> all = {Json::object()};
  for (const auto& [key, values] : vary.items()) {
    if (!values.is_array() || values.empty())
      options.reject("vary", "must give a list of one or more values for " + in_quotes(key));
    if (all.size() * values.size() > kMostVariants)
      options.reject("vary", concat("makes more than ", kMostVariants, " variants"));
    std::vector<Json> longer;
    for (const Json& start : all) {
      for (const Json& value : values) longer.emplace_back(start)[key] = value;
    }
    all = std::move(longer);
  }
  return all;
}

Shared read_shared(Options& options, Shared shared) {
  shared.configs = options.texts("config", shared.configs);
  if (const Json values = options.raw("set"); !values.is_null()) {
    if (!values.is_object())
      options.reject("set", R"(must be an object such as {"train.lr": 0.01})");
    shared.values.update(values);
  }
  if (const Json vary = options.raw("vary"); !vary.is_null())
    shared.varied = combinations(vary, options);
  shared.cells = options.texts("cells", shared.cells);
  shared.replayed = options.texts("replay", shared.replayed);
  shared.measures = options.texts("measures", shared.measures);
  if (shared.cells.empty()) options.reject("cells", "is empty");
  if (shared.measures.empty()) options.reject("measures", "is empty");
  return shared;
}

/// A model by its kind, and any other value with the last part of its key.
std::string label_of(const std::string& config, bool name_config, const Json& values) {
  std::vector<std::string> parts;
  if (name_config || values.empty()) parts.push_back(std::filesystem::path(config).stem());
  for (const auto& [key, value] : values.items()) {
    const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    const std::string name =
        key.ends_with(".kind") ? key.substr(0, key.rfind('.')) : key.substr(key.rfind('.') + 1);
    parts.push_back(key == "model.kind" ? text : concat(name, "=", text));
  }
  return join(parts, " ");
}

experiment::ConfigSource config_of(const Document& document, const Json& values,
                                   const Adjustments& adjustments) {
  const bool own_data =
      values.contains("data.paths") || experiment::names_data(adjustments.assignments);
  auto config = experiment::ConfigSource::read(
      document, own_data ? experiment::DataFrom::kUser : experiment::DataFrom::kConfig);
  config.set_values(values);
  config.set(adjustments.assignments);
  const Json resolved = experiment::Config::read(config.given).resolved;
  if (adjustments.quick) {
    config.set_values(
        {{"train.epochs", std::min(resolved["train"]["epochs"].get<int64_t>(), kQuickEpochs)}});
    constexpr int64_t kQuickWindows = 500;
    if (resolved["task"].value("max_windows", 0) > kQuickWindows)
      config.set_values({{"task.max_windows", kQuickWindows}});
    if (resolved["task"].value("episodes", 0) > kQuickEpisodes)
      config.set_values({{"task.episodes", kQuickEpisodes}});
    if (resolved["model"].value("pretrain_epochs", 0) > 0)
      config.set_values({{"model.pretrain_epochs", 1}});
  }
  return config;
}

std::vector<Variant> variants_of(const Shared& shared, const Document& document,
                                 const Adjustments& adjustments) {
  std::vector<Variant> variants;
  std::set<std::string> labels;
  for (const std::string& name : shared.configs) {
    for (Json varied : shared.varied) {
      const auto take_text = [&](const char* key) {
        const Json text = varied.value(key, Json(""));
        if (!text.is_string()) throw InputError("vary: ", key, " must be text");
        varied.erase(key);
        return text.get<std::string>();
      };
      std::string label = take_text("label");
      std::string own = take_text("config");
      if (own.empty()) own = name;
      if (label.empty()) label = label_of(own, shared.configs.size() > 1 || own != name, varied);
      if (!labels.insert(label).second) throw InputError("two variants are ", in_quotes(label));
      Json values = shared.values;
      values.update(varied);
      try {
        variants.push_back(
            {label, config_of(document.linked(own, "configs"), values, adjustments)});
        if (!document.is_shipped())
          variants.back().config.folders.push_back(document.path().parent_path());
      } catch (const InputError& error) {
        throw InputError(label, ": ", error.what());
      }
    }
  }
  return variants;
}

void add_untrained(Variant& variant) {
  const experiment::Config config = experiment::Config::read(variant.config.given);
  if (!std::holds_alternative<models::NetworkBuilder>(config.recipe.build)) return;
  variant.untrained = variant.config;
  variant.untrained->set_values({{"train.epochs", 0}});
}

void read_mean(const Json& terms, const Sweep& sweep, Experiment& mean, const Options& options) {
  if (!terms.is_object() || terms.empty())
    options.reject("mean_of", "must give, for earlier experiments, a list of their cells");
  Options lists(terms, "mean_of");
  for (const auto& item : terms.items()) {
    const auto term = std::ranges::find(sweep.experiments, item.key(), &Experiment::name);
    if (term == sweep.experiments.end() || !term->mean_of.empty())
      options.reject("mean_of",
                     concat("names ", in_quotes(item.key()), ", which is no earlier experiment"));
    if (mean.variants.empty()) mean.variants = term->variants;
    if (!std::ranges::equal(mean.variants, term->variants, {}, &Variant::label, &Variant::label))
      options.reject("mean_of", "names experiments whose variants differ");
    for (const std::string& cells : lists.texts(item.key()))
      mean.mean_of.emplace_back(item.key(), cells);
  }
  if (mean.mean_of.empty()) options.reject("mean_of", "names no cells");
  mean.cells = {kAllCells};
}

Experiment read_experiment(const Json& given, const Shared& defaults, const Sweep& sweep,
                           const Document& document, const Adjustments& adjustments) {
  Options options(given, "");
  Experiment result{.name = options.text("name", sweep.name)};
  try {
    const Shared shared = read_shared(options, defaults);
    result.measures = adjustments.measures.empty() ? shared.measures : adjustments.measures;
    result.cells = shared.cells;
    const Json terms = options.raw("mean_of");
    result.joins_variants = options.flag("join_variants", false);
    result.replayed = shared.replayed;
    options.finish();
    if (std::ranges::count(sweep.experiments, result.name, &Experiment::name) > 0)
      options.reject("name", "is another experiment's too");
    if (!terms.is_null()) {
      read_mean(terms, sweep, result, options);
    } else {
      if (shared.configs.empty()) options.reject("config", "is missing");
      result.variants = variants_of(shared, document, adjustments);
      for (Variant& variant : result.variants) variant.experiment = result.name;
      if (sweep.scores_untrained && !adjustments.quick)
        std::ranges::for_each(result.variants, add_untrained);
    }
    for (const Variant& variant : result.variants) {
      const auto measured = !result.replayed.empty()
                                ? assessment::replay_measures()
                                : experiment::ScoreTable::measures_of(
                                      experiment::Config::read(variant.config.given).task());
      for (const std::string& measure : result.measures) {
        if (std::ranges::count(measured, measure) == 0)
          options.reject("measures", concat("cannot hold ", in_quotes(measure),
                                            "; for this task the choices are ", join(measured)));
      }
    }
  } catch (const InputError& error) {
    throw InputError("experiment ", in_quotes(result.name), ": ", error.what());
  }
  return result;
}

void read_published(const Document& document, Sweep& sweep) try {
  const std::string text = document.text();
  ::io::CSVReader<7, ::io::trim_chars<' '>, ::io::double_quote_escape<',', '"'>,
                  ::io::throw_on_overflow, ::io::empty_line_comment>
      reader(document.path().string(), text.data(), text.data() + text.size());
  reader.read_header(::io::ignore_extra_column, "sweep", "experiment", "variant", "cells",
                     "measure", "value", "source");
  std::string name;
  std::array<std::string, 4> key;
  std::string number;
  PublishedFigure figure{};
  while (reader.read_row(name, key[0], key[1], key[2], key[3], number, figure.source)) {
    const char* end = number.data() + number.size();
    if (number.empty() || std::from_chars(number.data(), end, figure.value).ptr != end) {
      throw InputError(document.path().string(), ":", reader.get_file_line(), ": ",
                       in_quotes(number), " is not a number");
    }
    if (name == sweep.name) sweep.published[key] = figure;
  }
} catch (const ::io::error::base& error) {
  throw InputError(error.what());
}

}  // namespace

Sweep Sweep::read(const std::string& file, const Adjustments& adjustments) {
  const Document document = Document::find(file, "sweeps");
  const Json given = parse_json(document.text(), document.path().string());
  Sweep sweep{.name = document.path().stem(), .quick = adjustments.quick};
  try {
    Options options(given, "");
    sweep.title = options.text("title", sweep.name);
    sweep.about = options.texts("about");
    sweep.rank = options.flag("rank", false);
    sweep.every_naive = options.flag("every_naive", false);
    sweep.scores_untrained = options.flag("untrained", false);
    sweep.seeds = options.integers("seeds", {0, 1, 2}, {.min = 0});
    if (!adjustments.seeds.empty()) sweep.seeds = adjustments.seeds;
    if (sweep.seeds.empty() ||
        std::set(sweep.seeds.begin(), sweep.seeds.end()).size() != sweep.seeds.size())
      options.reject("seeds", "must list one or more different seeds");
    if (adjustments.quick && adjustments.seeds.empty()) sweep.seeds.resize(1);
    const std::string published = options.text("published", "");
    const Shared defaults = read_shared(options, {});
    Json listed = options.raw("experiments");
    options.finish();
    if (listed.is_null()) listed = Json::array({Json::object()});
    if (!listed.is_array() || listed.empty())
      options.reject("experiments", "must list one or more");
    for (const Json& each : listed)
      sweep.experiments.push_back(read_experiment(each, defaults, sweep, document, adjustments));
    if (!published.empty()) read_published(document.linked(published, "sweeps"), sweep);
  } catch (const InputError& error) {
    throw InputError(document.path().string(), ": ", error.what());
  }
  return sweep;
}

}  // namespace batteryrul::sweep
