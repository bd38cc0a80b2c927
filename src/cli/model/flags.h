#pragma once

#include <CLI/CLI.hpp>

#include "batteryrul/experiment/run.h"
#include "batteryrul/report/table.h"

namespace batteryrul::cli {

/// The flags that train, eval and predict share.
struct ModelFlags {
  std::vector<std::string> data;
  std::string data_dir;
  Json reading = Json::object();
  std::vector<std::string> assignments;
  std::string device = "auto";
  int threads = 0;
  std::string format = "table";

  /// This must outlive the parsing.
  void add_to(CLI::App& command, const std::string& data_help);

  experiment::NewData new_data() const;
  void print(const report::Table& table) const;
};

}  // namespace batteryrul::cli
