#include "flags.h"

#include <iostream>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/data/locate.h"
#include "commands.h"
#include "reading_flags.h"
#include "terminal.h"

namespace batteryrul::cli {

void ModelFlags::add_to(CLI::App& command, const std::string& data_help) {
  command.add_option("--data", data, data_help)->type_name("PATH");
  command.add_option("--data-dir", data_dir, "Where to look for data (default: $BATTERYRUL_DATA)")
      ->type_name("DIR");
  command.add_option("--set", assignments, "Change one key of the config")
      ->type_name("KEY.PATH=VALUE")
      ->allow_extra_args(false);
  command.add_option("--device", device, "auto, cpu, cuda or cuda:N")->capture_default_str();
  command.add_option("--threads", threads, "CPU threads (default: one for each core, up to 8)")
      ->check(CLI::Range(1, 256));
  add_data_flags(command, reading);
}

void ModelFlags::add_format_to(CLI::App& command) {
  command.add_option("--format", format, "Of the table, which then has every column")
      ->check(CLI::IsMember(tables::format_names()));
}

void ModelFlags::add_like_to(CLI::App& command) {
  command.add_option("--like", like, "Spent cells of the same kind, for the model to compare with")
      ->type_name("PATH")
      ->needs(command.get_option("--data"));
}

train::Runtime ModelFlags::runtime_for(const std::vector<std::string>& runs) const {
  const auto has_graph = [](const std::filesystem::path& run) {
    return experiment::RunFile(run / kGraphFile).exists();
  };
  if ((device == "auto" || device == "cpu") && std::ranges::all_of(runs, has_graph))
    return {"cpu", train::threads_for(threads)};
  need_libtorch();
  return train::start_runtime(device, threads);
}

void ModelFlags::require_data_for_its_flags() const {
  if (!data.empty() || (assignments.empty() && reading.empty())) return;
  throw InputError(
      "--set and the reading flags need --data; without it, only what the run holds is used");
}

experiment::NewData ModelFlags::new_data() const {
  experiment::NewData result{.reading = with_curves_located(reading, data_dir),
                             .assignments = assignments};
  for (const std::string& path : data)
    result.paths.push_back(data::locate(path, {data::data_folder(data_dir)}));
  for (const std::string& path : like)
    result.like.push_back(data::locate(path, {data::data_folder(data_dir)}));
  return result;
}

bool ModelFlags::is_for_people() const {
  return format.empty() && writes_to_terminal();
}

void ModelFlags::print(const tables::Table& table) const {
  if (format.empty()) return show_table(table);
  tables::write_table(std::cout, table, tables::format_named(format));
}

void ModelFlags::print(const experiment::ScoreTable& scores) const {
  if (!is_for_people()) return print(scores.table());
  show_table(scores.for_people());
  for (const std::string& verdict : scores.verdicts()) show_line(verdict);
}

void ConfigFlags::add_to(CLI::App& command, const std::string& made) {
  command
      .add_option("--config", config, "A JSON config, or the name of a shipped one, such as life")
      ->type_name("FILE");
  command
      .add_option("--out", out,
                  "The " + made + "'s folder (default: in runs/, named after the config)")
      ->type_name("DIR");
  command.add_option("--seed", seed, "Sets train.seed")->type_name("N");
  CLI::Option* resuming = command.add_flag(
      "--resume", resume, "Go on with the " + made + " in the folder, if there is one");
  command.add_flag("--overwrite", overwrite, "Replace the " + made + " that the folder holds")
      ->excludes(resuming);
  ModelFlags::add_to(command, "Files, folders or archives, in place of the config's");
  add_format_to(command);
}

experiment::ConfigSource ConfigFlags::read_config() const {
  const bool own_data = !data.empty() || experiment::names_data(assignments);
  return experiment::ConfigSource::read(
      config, own_data ? experiment::DataFrom::kUser : experiment::DataFrom::kConfig);
}

experiment::ConfigSource ConfigFlags::adjusted(experiment::ConfigSource source) const {
  std::vector<std::string> all = assignments;
  if (!seed.empty()) all.push_back("train.seed=" + seed);
  source.set(all);
  Json section = new_data().reading;
  for (const auto& path : new_data().paths) section["paths"].push_back(path.string());
  if (!section.empty()) source.merge({{"data", section}});
  return source;
}

std::filesystem::path ConfigFlags::folder(const std::string& suffix) const {
  if (!out.empty()) return out;
  return concat("runs/", config.empty() ? "run" : std::filesystem::path(config).stem().string(),
                suffix);
}

experiment::Existing ConfigFlags::existing() const {
  using experiment::Existing;
  return resume ? Existing::kResume : overwrite ? Existing::kOverwrite : Existing::kRefuse;
}

void add_level_flag(CLI::App& command, double& level) {
  const auto store = [&level](double given) {
    level = given;
    if (!(level > 0 && level < 1))
      throw InputError("--level must lie between 0 and 1, such as 0.9, and not be ", given);
  };
  command
      .add_option_function<double>("--level", store,
                                   "The share of truths that intervals should hold (0.9)")
      ->type_name("X");
}

void warn_of_limits(const std::string& name, const experiment::Run& run, const eval::Scores& scores,
                    bool on_new_data, double level) {
  for (const std::string& limit : experiment::limits_of(run, scores, on_new_data, level))
    log::warn(name, ": ", limit);
}

}  // namespace batteryrul::cli
