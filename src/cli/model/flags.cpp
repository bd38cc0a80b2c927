#include "flags.h"

#include <iostream>

#include "reading_flags.h"
#include "terminal.h"

namespace batteryrul::cli {

void ModelFlags::add_to(CLI::App& command, const std::string& data_help) {
  command.add_option("--data", data.paths, data_help)->type_name("PATH");
  command.add_option("--data-dir", data_dir, "Where to look for data (default: $BATTERYRUL_DATA)")
      ->type_name("DIR");
  command.add_option("--set", set, "Change one key of the config")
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

void ModelFlags::add_level_to(CLI::App& command) {
  command.add_option("--level", level, "The share of truths that intervals should hold (0.9)")
      ->type_name("X");
}

void ModelFlags::add_company_to(CLI::App& command) {
  command
      .add_option("--like", like.paths, "Cells of the same kind, spent or running, to compare with")
      ->type_name("PATH")
      ->needs(command.get_option("--data"));
  add_conditions_to(command);
}

void ModelFlags::add_conditions_to(CLI::App& command) {
  command
      .add_option_function<std::string>(
          "--conditions", [this](const std::string& file) { conditions.paths = {file}; },
          "A table with a row for each cell: how it was made or tested")
      ->type_name("FILE");
}

Request ModelFlags::request() const {
  Request made = *this;
  made.for_people = format.empty() && writes_to_terminal();
  return made;
}

void ModelFlags::print(const tables::Table& table) const {
  if (format.empty()) return show_table(table);
  tables::write_table(std::cout, table, tables::format_named(format));
}

void ModelFlags::print(const Answer& answer) const {
  print(answer.table);
  if (request().for_people) std::ranges::for_each(answer.summary, show_line);
}

void add_comparing_flags(CLI::App& command, bool& summary, std::string& against,
                         std::vector<std::string>& measures) {
  command.add_flag("--summary", summary, "One row for the runs that differ only in their seed");
  command.add_option("--against", against, "Add each row's paired difference from this model")
      ->type_name("MODEL");
  command.add_option("--measures", measures, "The measures to show, such as mae,rmse")
      ->type_name("LIST")
      ->delimiter(',')
      ->allow_extra_args(false);
}

bool is_read_by_people(const std::string& format) {
  return format != "csv" && format != "json";
}

void print_sentences(const std::vector<std::string>& sentences, const std::string& format) {
  for (const std::string& sentence : sentences) {
    if (!is_read_by_people(format)) {
      log::info(sentence);
    } else if (format == "latex") {
      std::cout << "% " << printable(sentence) << '\n';
    } else if (format == "markdown") {
      std::cout << '\n' << tables::markdown_text(sentence) << '\n';
    } else {
      show_line(sentence);
    }
  }
}

void ConfigFlags::add_to(CLI::App& command, const std::string& made) {
  command
      .add_option("--config", options.config,
                  "A JSON config, or the name of a shipped one, such as life")
      ->type_name("FILE");
  command
      .add_option("--out", options.out,
                  "The " + made + "'s folder (default: in runs/, named after the config)")
      ->type_name("DIR");
  command.add_option("--seed", seed, "Sets train.seed")->type_name("N");
  CLI::Option* resuming = command.add_flag(
      "--resume", options.resume, "Go on with the " + made + " in the folder, if there is one");
  command
      .add_flag("--overwrite", options.overwrite, "Replace the " + made + " that the folder holds")
      ->excludes(resuming);
  ModelFlags::add_to(command, "Files, folders or archives, in place of the config's");
  add_conditions_to(command);
  add_format_to(command);
}

Request ConfigFlags::request() const {
  Request made = ModelFlags::request();
  if (!seed.empty()) made.set.push_back("train.seed=" + seed);
  return made;
}

}  // namespace batteryrul::cli
