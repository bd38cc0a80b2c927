#include <fstream>
#include <memory>
#include <set>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "batteryrul/data/simulate.h"
#include "commands.h"
#include "data/cycle_table.h"
#include "outputs/output_file.h"

namespace batteryrul::cli {
namespace {

struct SimulateRequest {
  data::FleetOptions fleet;
  int64_t seed = 0;
  std::string out;
  std::string conditions;
};

/// Whether the file starts as the simulator would have started a file of that name.
bool is_simulator_output(const std::filesystem::path& file, const std::string& header) {
  const std::string expected = header + file.stem().string() + ",1,";
  std::string start(expected.size(), '\0');
  if (!std::filesystem::is_regular_file(file)) return false;
  std::ifstream(file, std::ios::binary).read(start.data(), std::ssize(start));
  return start == expected;
}

/// The files of an earlier fleet. Any other file under such a name is an error.
std::set<std::filesystem::path> earlier_fleet(const std::filesystem::path& folder,
                                              const std::string& header) {
  std::set<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::filesystem::path& file = entry.path();
    const std::string stem = file.stem().string();
    if (!stem.starts_with(data::kSimulatedPrefix) || file.extension() != ".csv" ||
        stem.find_first_not_of("0123456789", data::kSimulatedPrefix.size()) != std::string::npos) {
      continue;
    }
    if (!is_simulator_output(file, header)) {
      throw InputError(file.string(), ": was not written by simulate, and would be replaced; ",
                       "choose another --out");
    }
    files.insert(file);
  }
  return files;
}

void write_fleet(const data::FleetOptions& fleet, const std::filesystem::path& folder,
                 const std::filesystem::path& conditions_file) {
  std::string conditions = "cell,supplier,temperature_c\n";
  if (fleet.is_matrix) {
    check_output(conditions_file, "--conditions", {".csv"});
    prepare_output(conditions_file, "", conditions + std::string(data::kSimulatedPrefix));
  }
  make_folder(folder);
  const data::CycleTable csv({data::simulate_cell({.cycles = 1}, 0)});
  std::set<std::filesystem::path> stale = earlier_fleet(folder, csv.header());
  for (int64_t index = 0; index < fleet.cells; ++index) {
    const data::Cell cell = data::simulate_cell(fleet, index);
    const std::filesystem::path file = folder / (cell.name + ".csv");
    write_file(file, csv.header() + csv.rows(cell));
    stale.erase(file);
    tables::Row row = {cell.name};
    for (const data::Condition& each : data::simulated_conditions(index))
      row.emplace_back(each.text);
    conditions += tables::csv_line(row);
    log::progress(static_cast<double>(index + 1) / static_cast<double>(fleet.cells), cell.name);
  }
  if (fleet.is_matrix) write_file(conditions_file, conditions);
  // What is left of a larger fleet would be read as part of this one.
  for (const std::filesystem::path& file : stale) std::filesystem::remove(file);
  if (!stale.empty()) log::info("Removed ", counted(std::ssize(stale), "earlier simulated cell"));
  log::info("Wrote ", counted(fleet.cells, "simulated cell"), " to ", folder.string(),
            ". They are made up, not measured.");
}

}  // namespace

void add_simulate_command(CLI::App& app) {
  constexpr int64_t kMost = 1'000'000;
  const auto request = std::make_shared<SimulateRequest>();
  CLI::App* command = app.add_subcommand("simulate", "Write a made-up fleet, a CSV file per cell");
  command->add_option("--cells", request->fleet.cells, "Cells in the fleet")
      ->capture_default_str()
      ->check(CLI::Range(int64_t{1}, kMost));
  command
      ->add_option("--cycles", request->fleet.cycles,
                   "Cycles recorded per cell (default: a little past its end of life)")
      ->check(CLI::Range(int64_t{1}, kMost));
  command->add_option("--seed", request->seed, "The same seed gives the same fleet")
      ->capture_default_str();
  command->add_option("--out", request->out, "Folder to write to")->required()->type_name("DIR");
  command
      ->add_option("--conditions", request->conditions,
                   "Make a test matrix, and write its table of conditions here")
      ->type_name("FILE");
  command->callback([request] {
    request->fleet.seed = request->seed;
    request->fleet.is_matrix = !request->conditions.empty();
    write_fleet(request->fleet, request->out, request->conditions);
  });
}

}  // namespace batteryrul::cli
