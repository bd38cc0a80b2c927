#include <cmath>
#include <regex>

#include "batteryrul/core/files.h"
#include "batteryrul/data/labs.h"
#include "reading.h"
#include "support/command.h"

namespace batteryrul::data {
namespace {

class RealData : public testing::Test {
 protected:
  void SetUp() override {
    if (!test::real_data("../layouts") || !test::real_data("../reference")) {
      GTEST_SKIP()
          << "BATTERYRUL_DATA does not name the public data, with layouts and reference beside it";
    }
  }

  static std::filesystem::path path_of(const std::string& relative) {
    return test::real_data(relative).value_or(relative);
  }

  static std::map<std::string, Cell> cells_in(const std::string& relative,
                                              const std::string& json = "{}") {
    std::map<std::string, Cell> cells;
    for (const Cell& cell : load({path_of(relative)}, options_of(json)).cells)
      cells[cell.name] = cell;
    return cells;
  }

  static Cell layout(const std::string& relative) {
    return cells_in("../layouts/" + relative).begin()->second;
  }

  static std::vector<std::map<std::string, std::string>> reference(const std::string& name) {
    std::string text = read_file(path_of("../reference/" + name), SIZE_MAX);
    std::erase(text, '\r');
    return test::csv_records(text);
  }

  /// Capacity within 0.1% on every cycle, and each indicator within 1% on 98% of them.
  static void expect_reference(const std::map<std::string, Cell>& cells, const std::string& name) {
    const auto rows = reference(name);
    std::map<std::string, double> misses;
    std::map<std::string, size_t> sizes;
    for (const auto& row : rows) {
      const size_t index = sizes[row.at("cell")]++;
      for (const auto& [key, text] : row) {
        if (key == "cell") continue;
        const double found = cells.at(row.at("cell")).find(key)->at(index);
        const double tolerance = key == "capacity_ah" ? 0.001 : 0.01;
        const bool agrees =
            text.empty() ? std::isnan(found) : std::abs(found / std::stod(text) - 1) <= tolerance;
        misses[key] += agrees ? 0 : 1;
      }
    }
    for (const auto& [cell, size] : sizes) EXPECT_EQ(cells.at(cell).size(), size) << cell;
    EXPECT_EQ(misses.at("capacity_ah"), 0);
    for (const auto& [key, count] : misses)
      EXPECT_LE(count, 0.02 * static_cast<double>(rows.size())) << key;
  }
};

TEST_F(RealData, NasaAgreesWithTheReference) {
  std::map<std::string, Cell> cells = cells_in("nasa");
  cells.merge(cells_in("../layouts/nasa_mat"));
  expect_reference(cells, "nasa_cycles.csv");
  EXPECT_EQ(cells["B0005"].end_of_life, 125);
  EXPECT_EQ(cells["B0006"].end_of_life, 109);
  EXPECT_EQ(cells["B0018"].end_of_life, 97);
  EXPECT_EQ(cells["B0007"].end_of_life, std::nullopt);
  EXPECT_THAT(column(cells["B0050"], "capacity_ah"),
              AllOf(testing::SizeIs(20), testing::Each(testing::Gt(0))));
}

TEST_F(RealData, CalceAgreesWithTheReference) {
  std::map<std::string, Cell> cells = cells_in("calce/cs2", R"({"nominal_ah": 1.1})");
  expect_reference(cells, "calce_cycles.csv");
  EXPECT_EQ(cells["CS2_35"].end_of_life, 594);
  EXPECT_EQ(cells["CS2_36"].end_of_life, 536);
  EXPECT_EQ(cells["CS2_37"].end_of_life, 621);
  EXPECT_EQ(cells_in("calce/cx2", R"({"eol_ah": 0.93, "eol_run": 1})")["cx2_37"].end_of_life, 1005);
}

TEST_F(RealData, SeversonLivesAgreeWithTheReference) {
  std::map<std::string, Cell> cells = cells_in("severson/capacity");
  EXPECT_EQ(cells.size(), 123);
  for (const auto& row : reference("severson_lives.csv")) {
    EXPECT_NEAR(cells[row.at("cell")].end_of_life.value_or(0), std::stod(row.at("cycle_life")), 2)
        << row.at("cell");
  }
  EXPECT_EQ(cells_in("severson/batch2")["0"].find("cycle_life"), nullptr);
  EXPECT_EQ(column(cells_in("severson/batch3")["b3c34_CH43"], "temperature_mean_c").size(), 1157);
}

TEST_F(RealData, HneiKeepsEveryRow) {
  const std::map<std::string, Cell> cells = cells_in("hnei");
  size_t rows = 0;
  for (const auto& entry : cells) rows += entry.second.size();
  EXPECT_EQ(cells.size(), 14);
  EXPECT_EQ(rows, 15064);
  EXPECT_THAT(names_of(cells.begin()->second.columns),
              ElementsAre("cycle", "rul", "discharge_time_s", "decrement_3_6_3_4v_s",
                          "max_voltage_dischar_v", "min_voltage_charg_v", "time_at_4_15v_s",
                          "time_constant_current_s", "charging_time_s", "total_time_s"));
}

TEST_F(RealData, NearlyAllLivesStayNearThoseOfThePlainRule) {
  std::map<std::string, double> lives;
  for (const Cell& cell : load_labs({path_of("all_labs.csv")}, "", {}).cells)
    lives[cell.name] = cell.end_of_life.value_or(0);
  double spent = 0;
  double near = 0;
  for (auto& row : reference("all_labs_lives.csv")) {
    if (row["life"].empty()) continue;
    ++spent;
    const double ratio = lives.at(concat(row["set"], "/", row["cell"])) / std::stod(row["life"]);
    near += std::abs(ratio - 1) <= 0.05 ? 1 : 0;
  }
  EXPECT_GT(near / spent, 0.98);
}

TEST_F(RealData, RawRecordsGiveTheCapacitiesOfTheirCleanedCopies) {
  std::map<std::string, Cell> cleaned;
  for (const char* set : {"snl_lfp", "snl_nmc", "imech_nmc_temperature", "imech_nmc_voltage"})
    cleaned.merge(cells_in(concat("labs/", set)));
  int64_t compared = 0;
  for (const auto& [name, cell] : cells_in("../layouts/raw")) {
    std::string key = name;
    if (name.starts_with("SNL")) {
      EXPECT_NEAR(*cell.reference_ah / (name.find("LFP") == name.npos ? 2.85 : 1.05), 1, 0.11)
          << name;
      key = std::regex_replace(name.substr(10), std::regex("[-.]"), "_");
    }
    if (!cleaned.contains(key)) continue;
    ++compared;
    EXPECT_NEAR(*cell.reference_ah / *cleaned[key].reference_ah, 1, 0.02) << name;
  }
  EXPECT_EQ(compared, 43 + 773);
}

TEST_F(RealData, WithAllCyclesEveryLabsLivesMatchTheReference) {
  std::map<std::string, std::optional<double>> lives;
  const ReadOptions plain{.eol_at_stop = false, .finds_comparable = false};
  for (const Cell& cell : load_labs({path_of(kLabsFile)}, "", plain).cells)
    lives[cell.name] = cell.end_of_life;
  auto rows = reference("labs_lives.csv");
  ASSERT_EQ(lives.size(), rows.size());
  int64_t inexact = 0;
  for (auto& row : rows) {
    const std::string name = concat(row["set"], "/", row["cell"]);
    const double error =
        lives.at(name).value_or(-9) - (row["life"].empty() ? -9 : std::stod(row["life"]));
    // A capacity that equals the threshold falls on either side of it by rounding.
    EXPECT_LE(std::abs(error), 1) << name;
    inexact += std::abs(error) > 0.051 ? 1 : 0;
  }
  EXPECT_LE(inexact, 1);
}

TEST_F(RealData, FilesThatWereOnceMisreadGiveTheirRightValues) {
  std::istringstream lines(read_file(path_of("../layouts/misread/expected.csv"), SIZE_MAX));
  std::string line;
  std::getline(lines, line);
  for (std::smatch row; std::getline(lines, line);) {
    ASSERT_TRUE(std::regex_search(line, row, std::regex("^([^,]+),,([^,]+),([^,]+),"))) << line;
    const std::string file = "../layouts/misread/" + row.str(1);
    const bool needs_unit = row.str(1) == "milliamps_without_unit.csv";
    if (needs_unit) {
      EXPECT_THAT(test::input_error_of([&] { cells_in(file); }), HasSubstr("--unit current=mA"));
    }
    const auto cells = cells_in(file, needs_unit ? R"({"units": {"current": "mA"}})" : "{}");
    const Cell& first = cells.begin()->second;
    std::map<std::string, double> found = {{"cells", cells.size()},
                                           {"end_of_life", first.end_of_life.value_or(0)},
                                           {"capacity_ah", first.reference_ah.value_or(0)},
                                           {"censored", !first.end_of_life}};
    for (const auto& entry : cells) found["rows"] += static_cast<double>(entry.second.size());
    const bool is_count = row.str(2) == "rows" || row.str(2) == "cells";
    EXPECT_NEAR(found.at(row.str(2)) / std::stod(row.str(3)), 1, is_count ? 0 : 0.02) << line;
  }
}

TEST_F(RealData, OnlySeversonsFiveContinuedTestsGetAWarning) {
  EXPECT_THAT(
      load({path_of("severson/batch2")}, {}).warnings,
      ElementsAre(AllOf(HasSubstr("first batch"), testing::EndsWith("7, 8, 9, 15 and 1 more"))));
}

TEST_F(RealData, CyclerExportsGiveTheirKnownAnswers) {
  const std::vector<std::tuple<std::string, size_t, double>> cases = {
      {"maccor", 24, 3.98658},
      {"neware", 5, 0.005086},
      {"bdf", 5, 7.280},
      {"nasa_summary_datetime", 168, 1.856487},
      {"nasa_summary_multicell_bom", 168, 1.856487},
      {"battery_archive/SNL_18650_NMC_15C_0-100_0.5-2C_a_timeseries.csv", 388, 2.724}};
  for (const auto& [path, cycles, first_ah] : cases) {
    const Cell cell = layout(path);
    EXPECT_EQ(cell.size(), cycles) << path;
    EXPECT_NEAR(column(cell, "capacity_ah").at(0) / first_ah, 1, 1e-4) << path;
  }
  EXPECT_EQ(layout("nasa_flat_cycle_idx_no_capacity").size(), 132);
  // Its first eleven cycles are slower than the rest.
  EXPECT_EQ(layout("battery_archive").reference_ah, 2.628);
  const Cell arbin = layout("severson_arbin");
  EXPECT_NEAR(column(arbin, "capacity_ah").at(1), 1.072909, 1e-6);
  EXPECT_NEAR(column(arbin, "temperature_mean_c").at(1), 30.226769, 1e-6);
  for (const char* path : {"arbin", "biologic"}) {
    EXPECT_THAT(test::input_error_of([&] { layout(path); }), HasSubstr("no whole cycle"));
  }
}

}  // namespace
}  // namespace batteryrul::data
