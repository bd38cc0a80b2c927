#include <iostream>

#include "batteryrul/core/files.h"
#include "commands.h"
#include "flags.h"
#include "output_file.h"
#include "terminal.h"
#include "workbook.h"

namespace batteryrul::cli {
namespace {

struct AssessFlags : ModelFlags {
  std::string run = "pretrained";
  AssessOptions options;
  std::vector<std::filesystem::path> out;
};

bool is_within(const std::filesystem::path& file, const std::filesystem::path& place) {
  std::error_code absent;
  const auto way = std::filesystem::weakly_canonical(file, absent)
                       .lexically_relative(std::filesystem::canonical(place, absent));
  return !way.empty() && *way.begin() != "..";
}

/// Its extension.
std::string check_out(const std::filesystem::path& file, const AssessFlags& flags) {
  const std::string extension = check_output(file, "--out", {".csv", ".xlsx", ".html", ".htm"});
  if (extension.empty())
    throw InputError(file.string(), ": --out needs an extension: .csv, .xlsx or .html");
  for (const Source* source : {&flags.data, &flags.like, &flags.conditions}) {
    for (const std::filesystem::path& input : source->paths) {
      if (extension.starts_with(".htm") || !is_within(file, input)) continue;
      throw InputError(file.string(), ": is ",
                       std::filesystem::is_directory(input) ? "in a folder" : "a file",
                       " that is read as input; choose another --out");
    }
  }
  return extension;
}

void save(const Assessment& made, const std::filesystem::path& file, const std::string& extension) {
  if (file.has_parent_path()) make_folder(file.parent_path());
  if (extension == ".csv") {
    std::ostringstream csv;
    tables::write_table(csv, made.table(), tables::Format::kCsv);
    write_file(file, csv.str());
  } else if (extension == ".xlsx") {
    WorkbookWriter workbook(file, "cells", made.cells.rows.size() + 1);
    workbook.add(made.cells);
    tables::Table summary{{"summary"}};
    for (const std::string& sentence : made.summary) summary.rows.push_back({sentence});
    for (const auto& [name, table] :
         {std::pair<const char*, const tables::Table*>("groups", &made.groups),
          {"explanation", &made.explanation},
          {"summary", &summary}}) {
      if (table->columns.empty()) continue;
      workbook.begin_sheet(name);
      workbook.add(*table);
    }
    workbook.commit();
  } else {
    write_file(file, made.page);
  }
  log::info("the assessment is in ", file.string());
}

void run_assess(const AssessFlags& flags) {
  AssessOptions options = flags.options;
  std::vector<std::string> extensions;
  for (const std::filesystem::path& file : flags.out)
    options.with_page |= extensions.emplace_back(check_out(file, flags)).starts_with(".htm");
  Request request = flags.request();
  const bool is_read_by_a_person = request.for_people;
  request.for_people &= flags.out.empty();
  const Assessment made = Model(flags.run).assess(request, options);
  for (size_t i = 0; i < flags.out.size(); ++i) save(made, flags.out[i], extensions[i]);
  for (const std::string& sentence : made.summary)
    is_read_by_a_person ? show_line(sentence) : log::info(sentence);
  if (request.for_people) std::cout << '\n';
  if (flags.out.empty() || !flags.format.empty()) flags.print(made.table());
}

}  // namespace

void add_assess_command(CLI::App& app) {
  const auto flags = std::make_shared<AssessFlags>();
  AssessOptions& options = flags->options;
  CLI::App* command = app.add_subcommand(
      "assess",
      "Say which cells of a test will pass, which can stop, and which group lasts longer");
  command->add_option("run", flags->run, "A run of the life config (default: the pretrained model)")
      ->type_name("RUN");
  CLI::Option* spec = command->add_option("--spec", options.spec, "The age that cells must last to")
                          ->type_name("N");
  command
      ->add_option("--confidence", options.confidence,
                   "The chance that a verdict ahead of time needs (0.95)")
      ->type_name("X")
      ->needs(spec);
  command->add_option("--at-age", options.at_age, "Give each cell's SOH at this age")
      ->type_name("N");
  command
      ->add_option("--by", options.by, "Give a row for each group of these conditions, or for all")
      ->type_name("COLUMN,...")
      ->delimiter(',')
      ->allow_extra_args(false);
  command
      ->add_option("--b-life", options.b_life,
                   "Give the ages by which these percentages have died (10)")
      ->type_name("N,...")
      ->delimiter(',')
      ->allow_extra_args(false);
  command
      ->add_option_function<std::string>(
          "--since", [&options](const std::string& file) { options.since.paths = {file}; },
          "Show what has changed since this earlier output")
      ->type_name("FILE");
  command
      ->add_option("--explain", options.explain, "Name the cells that this one's answer leans on")
      ->type_name("CELL");
  command->add_option("--out", flags->out, "Write a .csv, .xlsx or .html file; may be repeated")
      ->type_name("FILE")
      ->allow_extra_args(false);
  flags->add_level_to(*command);
  flags->add_to(*command, "The test's files, folders or archives");
  flags->add_company_to(*command);
  flags->add_format_to(*command);
  command->get_option("--like")->description("Earlier tests of the same kind of cell");
  command->get_option("--data")->required();
  command->callback([flags] { run_assess(*flags); });
}

}  // namespace batteryrul::cli
