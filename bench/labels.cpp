// Disturbs the records of real cells, and says how many keep their life.
//   batteryrul_labels TABLE_OF_LABS [SEED [FOLDER]]
// FOLDER gets each record whose life is off, for `batteryrul inspect --plot`.
#include <iostream>
#include <map>

#include "batteryrul/core/files.h"
#include "batteryrul/data/check_ups.h"
#include "batteryrul/data/labs.h"
#include "batteryrul/tables/table.h"
#include "support/disturbances.h"

namespace batteryrul {
namespace {

test::Record record_of(const data::Cell& cell) {
  const std::vector<double>& values = *cell.find(cell.threshold_ah ? "capacity_ah" : "soh");
  test::Record record{cell.cycles(), values};
  // A zero is written again as it was read.
  std::ranges::replace_if(
      record.capacities, [](double value) { return std::isnan(value); }, 0);
  return record;
}

std::string kind_of(const test::Record& record, double life) {
  constexpr double kShortLife = 100;
  const double spacing = (record.ages.back() - record.ages.front()) / double(record.ages.size());
  if (spacing >= data::kCheckUpGap) return "check-ups";
  return life < kShortLife ? "every cycle, life under 100" : "every cycle";
}

void measure(const std::filesystem::path& labs, uint64_t seed,
             const std::filesystem::path& folder) {
  std::map<std::pair<std::string, std::string>, test::LifeTally> tallies;
  Random random(seed);
  for (const data::Cell& cell : data::load_labs({labs}, "", {}).cells) {
    const test::Record record = record_of(cell);
    const data::ReadOptions options{.eol_fraction =
                                        cell.threshold_soh.value_or(cell.threshold_ah.value_or(0) /
                                                                    cell.reference_ah.value_or(1))};
    const auto read = [&](const test::Record& own) {
      return data::load_bytes("record.csv", own.csv(), options);
    };
    const std::optional<double> life = read(record).cells.at(0).end_of_life;
    for (size_t kind = 0; life && kind < test::kDisturbances.size(); ++kind) {
      const test::Record changed = test::disturbed(record, *life, kind, random);
      const data::Dataset found = read(changed);
      const std::string group = kind_of(record, *life);
      tallies[{group, test::kDisturbances[kind]}].add(found, *life);
      tallies[{group, "~all"}].add(found, *life);
      if (tallies[{"~all", "~all"}].add(found, *life) || folder.empty()) continue;
      std::string name = concat(cell.name, " ", test::kDisturbances[kind], " ", *life, ".csv");
      std::ranges::replace(name, '/', ' ');
      const std::filesystem::path place =
          folder / group / (found.warnings.empty() ? "silent" : "warned");
      make_folder(place);
      write_file(place / name, changed.csv());
    }
  }
  tables::Table table{
      {"records", "disturbance", "count", "within 8% (%)", "off in silence (%)", "warned (%)"}};
  for (const auto& [key, tally] : tallies) {
    const auto shown = [](const std::string& name) {
      return name.substr(name.starts_with('~') ? 1 : 0);
    };
    const auto percent = [&all = tally](double count) {
      return std::round(1000 * count / all.records) / 10;
    };
    table.rows.push_back({shown(key.first), shown(key.second), tally.records, percent(tally.near),
                          percent(tally.silently_off), percent(tally.warned)});
  }
  tables::write_table(std::cout, table, tables::Format::kMarkdown);
}

}  // namespace
}  // namespace batteryrul

int main(int argc, char** argv) try {
  if (argc < 2) throw std::runtime_error("usage: batteryrul_labels TABLE_OF_LABS [SEED [FOLDER]]");
  batteryrul::measure(argv[1], argc > 2 ? std::stoull(argv[2]) : 0, argc > 3 ? argv[3] : "");
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
