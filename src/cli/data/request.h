#pragma once

#include <CLI/CLI.hpp>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "batteryrul/data/load.h"

namespace batteryrul::cli {

/// The paths and reading flags of a command. It must outlive the parsing.
class DataRequest {
 public:
  explicit DataRequest(CLI::App& command);
  data::Dataset load() const;

 private:
  std::vector<std::string> paths_;
  std::string data_folder_;
  Json section_ = Json::object();
};

void add_data_folder_flag(CLI::App& command, std::string& folder);

}  // namespace batteryrul::cli
