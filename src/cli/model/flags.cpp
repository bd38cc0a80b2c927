#include "flags.h"

#include <iostream>

#include "../data_flags.h"
#include "batteryrul/data/locate.h"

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
  command.add_option("--format", format, "Of the table")
      ->check(CLI::IsMember(report::format_names()))
      ->capture_default_str();
  add_data_flags(command, reading);
}

experiment::NewData ModelFlags::new_data() const {
  experiment::NewData result{.reading = reading, .assignments = assignments};
  for (const std::string& path : data)
    result.paths.push_back(data::locate(path, {data::data_folder(data_dir)}));
  return result;
}

void ModelFlags::print(const report::Table& table) const {
  report::write_table(std::cout, table, report::format_named(format));
}

}  // namespace batteryrul::cli
