#pragma once

#include <thread>

#include "support/command.h"
#include "support/fleet_csv.h"

namespace batteryrul::test {

using Arguments = std::vector<std::string>;

/// The first row of a table that has these fields.
inline std::map<std::string, std::string> record_with(
    const std::string& csv, const std::map<std::string, std::string>& fields) {
  for (auto& record : csv_records(csv)) {
    if (std::all_of(fields.begin(), fields.end(),
                    [&](const auto& field) { return record[field.first] == field.second; }))
      return record;
  }
  ADD_FAILURE() << "no such row in\n" << csv;
  return {};
}

/// A folder with a small fleet and a config that lies beside it.
class Workspace : public testing::Test {
 protected:
  Workspace() {
    scratch.write("cells.csv", fleet_csv(6, 80));
    scratch.write(
        "config.json",
        R"({"data": {"paths": ["cells.csv"]}, "task": {"window": 5}, "train": {"epochs": 4}})");
  }

  Arguments train_command(const std::string& run, const Arguments& more = {}) const {
    Arguments arguments = {"train", "--config", scratch / "config.json", "--out", scratch / run};
    if (std::ranges::count(more, "--threads") == 0)
      arguments.insert(arguments.end(), {"--threads", "1"});
    arguments.insert(arguments.end(), more.begin(), more.end());
    return arguments;
  }

  /// Runs a command that must succeed.
  static Outcome succeed(const Arguments& arguments) {
    Outcome outcome = run_program(arguments);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome;
  }

  static void expect_refusal(const Arguments& arguments, const std::string& cause) {
    const Outcome outcome = run_program(arguments);
    EXPECT_EQ(outcome.status, 2) << outcome.err;
    EXPECT_THAT(outcome.err.substr(std::min(outcome.err.find("error: "), outcome.err.size())),
                testing::HasSubstr(cause));
    EXPECT_EQ(outcome.out, "");
  }

  void await_change_of(const std::string& name) const {
    const std::string file = scratch / name;
    std::error_code absent;
    const auto before = std::filesystem::last_write_time(file, absent);
    for (int waited = 0; waited < 30000 && std::filesystem::last_write_time(file, absent) == before;
         ++waited) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  }

  Scratch scratch;
};

}  // namespace batteryrul::test
