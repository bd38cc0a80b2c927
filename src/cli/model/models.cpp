#include <iostream>
#include <nlohmann/json.hpp>

#include "batteryrul/core/text.h"
#include "batteryrul/models/registry.h"
#include "batteryrul/tables/table.h"
#include "commands.h"
#include "estimator/engine.h"
#include "terminal.h"

namespace batteryrul::cli {
namespace {

void run_models(tables::Format format) {
  tables::Table table{{"model", "option", "default", "summary"}};
  for (const models::Listing& model : engine().list_models()) {
    Options options(Json{{"kind", model.kind}}, "model");
    engine().read_recipe(options);
    std::vector<std::string> defaults;
    for (const auto& [key, value] : options.resolved().items()) {
      if (key == "kind") continue;
      table.rows.push_back({model.kind, key, value.dump(), model.summary});
      defaults.push_back(key + "=" + value.dump());
    }
    if (format != tables::Format::kTable) continue;
    show_line(concat(model.kind, ": ", model.summary));
    show_line("    " + join(defaults, " "));
  }
  if (format != tables::Format::kTable) tables::write_table(std::cout, table, format);
}

}  // namespace

void add_models_command(CLI::App& app) {
  const auto format = std::make_shared<std::string>("table");
  CLI::App* command =
      app.add_subcommand("models", "List every model with its options and defaults");
  command->add_option("--format", *format, "Of the list")
      ->check(CLI::IsMember(tables::format_names()))
      ->capture_default_str();
  command->callback([format] { run_models(tables::format_named(*format)); });
}

}  // namespace batteryrul::cli
