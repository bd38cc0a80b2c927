#include <algorithm>
#include <cmath>
#include <iostream>
#include <memory>

#include "batteryrul/core/error.h"
#include "batteryrul/data/fetch.h"
#include "batteryrul/data/locate.h"
#include "batteryrul/tables/table.h"
#include "commands.h"
#include "request.h"
#include "terminal.h"

namespace batteryrul::cli {
namespace {

struct FetchRequest {
  std::vector<std::string> names;
  std::string data_folder;
  std::string catalog;
  data::FetchOptions options;
};

void list_sets(const std::vector<data::PublicSet>& sets, const std::filesystem::path& folder) {
  tables::Table table{{"set", "files", "present", "MB", "content"}};
  for (const data::PublicSet& set : sets) {
    double bytes = 0;
    int64_t present = 0;
    std::error_code absent;
    for (const data::CatalogFile& file : set.files) {
      bytes += file.bytes > 0 ? static_cast<double>(file.bytes) : NAN;
      present += std::filesystem::exists(folder / file.path, absent) ? 1 : 0;
    }
    table.rows.push_back(
        {set.name, std::ssize(set.files), present, std::round(bytes / 1e5) / 10, set.content});
  }
  show_table(table);
  std::cout << '\n';
  show_line("`batteryrul fetch SET...` or `batteryrul fetch all` downloads into " +
            folder.string());
}

std::vector<data::PublicSet> chosen_sets(std::vector<data::PublicSet> sets,
                                         const std::vector<std::string>& names) {
  const auto holds = [](const std::vector<std::string>& list, const std::string& name) {
    return std::find(list.begin(), list.end(), name) != list.end();
  };
  std::vector<std::string> known = {"all"};
  for (const data::PublicSet& set : sets) known.push_back(set.name);
  for (const std::string& name : names) {
    if (holds(known, name)) continue;
    throw InputError("there is no data set ", in_quotes(name), "; did you mean ",
                     in_quotes(nearest(name, known)), "? The choices are ", join(known));
  }
  std::erase_if(sets, [&](auto& set) { return !holds(names, set.name) && !holds(names, "all"); });
  return sets;
}

void run_fetch(const FetchRequest& request) {
  const std::vector<data::PublicSet> sets =
      request.catalog.empty() ? data::built_in_catalog() : data::read_catalog(request.catalog);
  const std::filesystem::path folder = data::data_folder(request.data_folder);
  if (request.names.empty()) return list_sets(sets, folder);
  for (const data::PublicSet& set : chosen_sets(sets, request.names)) {
    const data::Fetched fetched = data::fetch(set, folder, request.options);
    std::cout << printable(set.name) << ": " << counted(fetched.downloaded, "file")
              << " downloaded, " << fetched.present << " already there, in "
              << printable(folder.string()) << "\nPlease cite: " << printable(set.citation)
              << std::endl;
  }
}

}  // namespace

void add_fetch_command(CLI::App& app) {
  const auto request = std::make_shared<FetchRequest>();
  CLI::App* command =
      app.add_subcommand("fetch", "Download public data sets; without a name, list them");
  command->add_option("sets", request->names, "Names from the list, or all")->type_name("DATASET");
  add_data_folder_flag(*command, request->data_folder);
  command
      ->add_option("--mirror", request->options.mirror,
                   "Replaces the scheme and host of every address")
      ->type_name("URL");
  command->add_option("--catalog", request->catalog, "A folder with another sets.csv and files.csv")
      ->type_name("DIR");
  command->add_option("--retries", request->options.retries, "Further tries for each file")
      ->capture_default_str()
      ->check(CLI::Range(0, 100));
  command
      ->add_option("--timeout", request->options.stall_seconds,
                   "Seconds without progress that end a try")
      ->capture_default_str()
      ->check(CLI::Range(1, 3600));
  command->callback([request] { run_fetch(*request); });
}

}  // namespace batteryrul::cli
