#include <cmath>
#include <numeric>

#include "batteryrul/core/random.h"
#include "data/reading.h"

namespace batteryrul::data {
namespace {

template <typename T>
T pick(Random& random, const std::vector<T>& choices) {
  return choices[random.below(choices.size())];
}

/// Saves a table as some person or program might. Returns the file's name and bytes.
std::pair<std::string, std::string> save_somehow(test::Grid grid, Random& random) {
  const auto chance = [&] { return random.below(3) == 0; };
  std::vector<size_t> order(grid[0].size());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  const bool is_workbook = random.below(6) == 0;
  const bool has_commas = !is_workbook && chance();
  const bool is_upper = chance();
  for (auto& row : grid) {
    const std::vector<std::string> former = row;
    for (size_t i = 0; i < row.size(); ++i) {
      row[i] = former[order[i]];
      if (has_commas && &row != &grid[0]) std::replace(row[i].begin(), row[i].end(), '.', ',');
      if (is_upper && &row == &grid[0])
        std::transform(row[i].begin(), row[i].end(), row[i].begin(), toupper);
    }
  }
  if (chance()) grid[0][0] = " " + grid[0][0] + " ";
  if (chance())
    grid.insert(grid.begin() + 2, std::vector<std::string>(chance() ? 0 : order.size()));
  if (chance())
    grid.insert(grid.begin(), {{"Ageing at 25 °C, second run"}, {"Operator:", "Zoë"}, {}});
  if (is_workbook) return {"t.xlsx", test::workbook_of({{"Sheet1", test::sheet_xml(grid)}})};

  std::string text = test::text_of(grid, pick<char>(random, {',', ';', '\t', '|'}),
                                   pick<std::string>(random, {"\n", "\r\n", "\r"}));
  if (chance()) text.erase(text.find_last_not_of("\r\n") + 1);
  const auto encoding =
      pick<std::string>(random, {"UTF-8", "UTF-8", "UTF-16LE", "UTF-16BE", "WINDOWS-1252"});
  text = test::encoded((encoding.starts_with("UTF") && chance() ? "\ufeff" : "") + text, encoding);
  return pick<std::pair<std::string, std::string>>(
      random, {{"t.csv", text},
               {"t.txt", text},
               {"t.csv.gz", test::packed(text)},
               {"all.zip", test::zip_of({{"x/t.csv", text}})},
               {"all.tar.gz", test::packed(test::tar_of({{"t.csv", text}}))}});
}

TEST(Dialects, AnyTableOfCyclesReadsBackAsWritten) {
  for (uint64_t seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(concat("seed ", seed));
    Random random(seed);
    const bool in_mah = random.below(2) == 0;
    test::Grid grid = {{pick<std::string>(random, {"cell", "Battery ID"}),
                        pick<std::string>(random, {"Cycle_Index", "cycle number"}),
                        in_mah ? "Discharge Capacity (mAh)" : "Q discharge/A.h", "Peak (°C)"}};
    std::map<std::string, std::pair<Values, Values>> written;
    for (const char* name : {"a b", "Zelle \"ä\"", "x;y,z"}) {
      for (uint64_t cycle = 1, count = 2 + random.below(5); cycle <= count; ++cycle) {
        auto& [capacities, peaks] = written[name];
        capacities.push_back(random.uniform(1.8, 2));
        peaks.push_back(random.below(9) == 0 ? NAN : random.normal(0, 30));
        grid.push_back({name, std::to_string(cycle),
                        exact_text(capacities.back() * (in_mah ? 1000 : 1)),
                        std::isnan(peaks.back()) ? pick<std::string>(random, {"", "N/A"})
                                                 : exact_text(peaks.back())});
      }
    }
    const auto [file, bytes] = save_somehow(grid, random);
    const Dataset data = load_bytes(file, bytes, {});
    ASSERT_EQ(data.cells.size(), written.size());
    for (const Cell& cell : data.cells) {
      ASSERT_THAT(column(cell, "capacity_ah"), near(written[cell.name].first, 1e-12));
      ASSERT_THAT(column(cell, "peak_c"), near(written[cell.name].second, 0));
    }
  }
}

TEST(Dialects, AnyCurvesReadAsCleanOnesDo) {
  const test::Grid grid = test::grid_of(test::run_cycler({2, 1.9}), test::arbin_spec());
  const Cell clean = only_cell(test::text_of(grid));
  for (uint64_t seed = 0; seed < 80; ++seed) {
    SCOPED_TRACE(concat("seed ", seed));
    Random random(seed);
    const auto [file, bytes] = save_somehow(grid, random);
    const Cell cell = load_bytes(file, bytes, {}).cells.at(0);
    ASSERT_EQ(cell.name, "t");
    for (const auto& [name, values] : clean.columns)
      ASSERT_THAT(column(cell, name), near(values, 0)) << name;
  }
}

}  // namespace
}  // namespace batteryrul::data
