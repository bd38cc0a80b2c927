#include <numbers>

#include "batteryrul/core/random.h"
#include "data/reading.h"

namespace batteryrul::data {
namespace {

/// It falls to 80% of its first capacity, 1.998 Ah, at cycle 201.
Values healthy() {
  return fading(250, 0.002);
}

/// With the cycles from `first` to `last` scaled.
Values scaled(Values capacities, int first, int last, double factor) {
  for (int cycle = first; cycle <= last; ++cycle) capacities[cycle - 1] *= factor;
  return capacities;
}

Values set_aside_in(const Cell& cell) {
  Values cycles;
  for (size_t row = 0; row < cell.size(); ++row) {
    if (cell.is_set_aside(row)) cycles.push_back(cell.cycles()[row]);
  }
  return cycles;
}

TEST(Comparable, FormationIsNoReference) {
  const std::string text = capacity_table(scaled(healthy(), 1, 3, 1.3));
  const Cell cell = only_cell(text);
  EXPECT_EQ(set_aside_in(cell), (Values{1, 2, 3}));
  EXPECT_DOUBLE_EQ(*cell.reference_ah, 1.992);
  EXPECT_EQ(cell.end_of_life, 204);
  EXPECT_THAT(read_text(text).notes, Contains(HasSubstr("--comparable all")));
  EXPECT_EQ(only_cell(text, R"({"comparable": "all"})").end_of_life, 4);
}

TEST(Comparable, ARateTestOrAColdSpellEndsNoLife) {
  const Values rates = scaled(scaled(scaled(healthy(), 6, 10, 0.88), 11, 15, 0.76), 16, 20, 0.6);
  const Values fine_rates = scaled(scaled(rates, 6, 10, 1.08), 21, 25, 0.5);
  for (const Values& capacities : {rates, fine_rates, scaled(healthy(), 60, 99, 0.7)}) {
    const Dataset dataset = read_text(capacity_table(capacities));
    EXPECT_EQ(dataset.cells[0].end_of_life, 201);
    EXPECT_THAT(dataset.warnings, testing::IsEmpty());
  }
}

TEST(Comparable, SlowCheckUpsAreSetAsideAndFullOnesAreUsed) {
  Values slow = healthy();
  Values partial(250, 1);
  for (int cycle = 1; cycle < 250; cycle += 40) {
    slow = scaled(slow, cycle, cycle + 1, 1.12);
    partial[cycle - 1] = healthy()[cycle - 1];
  }
  EXPECT_EQ(only_cell(capacity_table(slow)).end_of_life, 203);
  EXPECT_NEAR(*only_cell(capacity_table(partial)).end_of_life, 200.8, 1e-3);
}

TEST(Comparable, TheEndOfARecordIsUnfinishedOrAFailure) {
  const auto ending = [](const Values& more) {
    Values capacities = fading(50, 0.002);
    capacities.insert(capacities.end(), more.begin(), more.end());
    return read_text(capacity_table(capacities));
  };
  EXPECT_EQ(ending({1.58}).cells[0].end_of_life, std::nullopt);
  EXPECT_EQ(ending({1.4, 0.9, 0.3}).cells[0].end_of_life, 51);
  for (const double level : {0.0, 1.2}) {
    const Dataset dataset = ending(Values(20, level));
    EXPECT_EQ(dataset.cells[0].end_of_life, 51);
    EXPECT_THAT(dataset.warnings, ElementsAre(HasSubstr("--")));
  }
}

TEST(Comparable, CurvesShowAnotherCurrentWhereTheStepIsSmall) {
  // Cycles 1, 2 and 9 run at a quarter of the current, and give 4% more.
  const auto is_slow = [](int cycle) { return cycle <= 2 || cycle == 9; };
  Values capacities = fading(12, 0.002);
  for (int cycle = 1; cycle <= 12; ++cycle) capacities[cycle - 1] *= is_slow(cycle) ? 1.04 : 1;
  std::string text = "time_s,current_a,voltage_v\n";
  double time_s = 0;
  double former_s = 0;
  for (const test::Point& point : test::run_cycler(capacities)) {
    const double slowness = is_slow(point.cycle) ? 4 : 1;
    time_s += slowness * (point.time_s - std::exchange(former_s, point.time_s));
    text += concat(exact_text(time_s), ",", point.current_a / slowness, ",", point.voltage_v, "\n");
  }
  EXPECT_EQ(set_aside_in(only_cell(text)), (Values{1, 2, 9}));
}

TEST(Comparable, ARowOfTwoDischargesIsNoFullCycle) {
  for (const int first : {1, 2, 4}) {
    Values capacities = healthy();
    for (int cycle = first; cycle <= 250; cycle += 60) capacities[cycle - 1] *= 2;
    const Dataset dataset = read_text(capacity_table(capacities));
    EXPECT_NEAR(*dataset.cells[0].reference_ah, 1.998, 0.003) << first;
    // A first row may be the only full one.
    EXPECT_EQ(dataset.warnings.size(), first == 1 ? 1 : 0);
  }
}

TEST(Comparable, ADipMayBeLeftAndComeBackFromLittleByLittle) {
  Values capacities = fading(1100, 0.0004);
  for (int cycle = 600; cycle < 800; ++cycle)
    capacities[cycle] *= 1 - 0.12 * std::sin((cycle - 600) * std::numbers::pi / 200);
  EXPECT_NEAR(*only_cell(capacity_table(capacities)).end_of_life, 1001, 1);
}

TEST(Comparable, WhatARestGivesBackIsTheCellsOwn) {
  Values capacities = fading(250, 0.002);
  for (int cycle = 20; cycle < 250; ++cycle)
    capacities[cycle] *= 1 + 0.05 * std::pow(0.7, (cycle - 20) % 25);
  EXPECT_THAT(set_aside_in(only_cell(capacity_table(capacities))), testing::IsEmpty());
}

TEST(Comparable, ColumnsOfVoltageShowWhichCyclesAreFull) {
  std::string text = "cycle,Min_Voltage (V),Max_Voltage (V),capacity\n";
  for (int cycle = 1; cycle <= 250; ++cycle) {
    const double ah = healthy()[cycle - 1];
    text += cycle % 50 == 1 ? concat(cycle, ",2.5,4.2,", ah, "\n")
                            : concat(cycle, ",3.4,4,", ah / 2, "\n");
  }
  const Dataset dataset = read_text(text);
  EXPECT_EQ(dataset.cells[0].reference_ah, 1.998);
  EXPECT_THAT(dataset.warnings, Contains(HasSubstr("most cycles are partial")));
}

TEST(Comparable, ACellThatLogsZerosAndTracesHasDied) {
  Values capacities = fading(12, 0.002);
  for (int cycle = 0; cycle < 70; ++cycle) capacities.push_back(cycle % 3 * 1e-8);
  const Cell cell = only_cell(capacity_table(capacities));
  EXPECT_EQ(cell.reference_ah, 1.998);
  EXPECT_EQ(cell.end_of_life, 13);
}

TEST(Life, TheReferenceRestsOnNoOddRow) {
  for (const int odd : {1, 3}) {
    const Cell cell =
        only_cell(capacity_table(scaled(healthy(), odd, odd, odd == 1 ? 1.02 : 0.45)));
    EXPECT_NEAR(*cell.reference_ah, 1.998, 1e-9) << odd;
  }
}

TEST(Life, ScatteredEstimatesAreJudgedByTheirTrend) {
  Random random(7);
  for (int round = 0; round < 10; ++round) {
    Values capacities = fading(1300, 0.0004);
    for (double& ah : capacities) ah *= 1 + random.normal(0, 0.02);
    capacities[0] = 2.12;
    const Cell cell = only_cell(capacity_table(capacities));
    EXPECT_NEAR(*cell.reference_ah, 2, 0.04) << round;
    EXPECT_NEAR(*cell.end_of_life, 1000, 110) << round;
  }
}

TEST(Life, ASpellWithinTheScatterEndsNoLife) {
  Random random(8);
  Values capacities = fading(1300, 0.0004);
  for (double& ah : capacities) ah *= 1 + random.normal(0, 0.02);
  for (size_t row = 650; row < 720; ++row) capacities[row] *= 0.92;
  const Dataset dataset = read_text(capacity_table(capacities));
  EXPECT_NEAR(*dataset.cells[0].end_of_life, 1000, 110);
  EXPECT_THAT(dataset.warnings, Contains(HasSubstr("runs on above it")));
}

TEST(Life, AnOpeningIsDoubtedOnlyWhereTheLifeDependsOnIt) {
  Values straight = fading(500, 0.001);
  Values steep;
  for (int cycle = 0; cycle < 900; ++cycle) steep.push_back(2 - 0.08 * std::pow(cycle, 0.25));
  straight[0] = steep[0] = 2.4;
  EXPECT_THAT(read_text(capacity_table(straight)).warnings, testing::IsEmpty());
  EXPECT_THAT(read_text(capacity_table(steep), R"({"eol_fraction": 0.85})").warnings,
              Contains(HasSubstr("depends much")));
}

TEST(Life, FormationThatSettlesLittleByLittleGetsAWarningUnlessTheCellIsRated) {
  Values capacities = fading(500, 0.001);
  for (size_t row = 0; row < 30; ++row) capacities[row] *= 1 + 0.08 * std::exp(-(row / 3.0));
  const std::string table = capacity_table(capacities);
  EXPECT_THAT(read_text(table).warnings, ElementsAre(HasSubstr("if they are formation")));
  EXPECT_THAT(read_text(table, R"({"nominal_ah": 2})").warnings, testing::IsEmpty());
}

TEST(Life, ACellThatRunsOnAboveTheThresholdHasNotEnded) {
  // It lies just below the threshold from cycle 201, and 2% higher from cycle 221.
  Values capacities = fading(400, 0.002);
  for (int cycle = 205; cycle <= 400; ++cycle) capacities[cycle - 1] = cycle <= 220 ? 1.59 : 1.62;
  const Dataset dataset = read_text(capacity_table(capacities));
  EXPECT_EQ(dataset.cells[0].end_of_life, std::nullopt);
  EXPECT_THAT(dataset.warnings, ElementsAre(HasSubstr("runs on above it")));
  EXPECT_EQ(only_cell(capacity_table(capacities), R"({"comparable": "all"})").end_of_life, 201);
}

TEST(Comparable, AColumnOverrulesTheRecord) {
  const Cell cell = only_cell("cycle,capacity,comparable\n1,2.1,no\n2,2,yes\n3,1.99,\n");
  EXPECT_EQ(cell.reference_ah, 2);
}

// What a prediction at a cycle is made from must be the same when the record stops there.
TEST(Leaks, WhatIsComparableAtACycleDependsOnNoLaterOne) {
  Random random(3);
  int64_t compared = 0;
  for (int round = 0; round < 40; ++round) {
    Values capacities = fading(60, 0.002);
    for (int change = 0; change < 3; ++change) {
      const int first = round % 2 == 0 && change == 0 ? 1 : 1 + static_cast<int>(random.below(45));
      capacities = scaled(capacities, first, first + static_cast<int>(random.below(12)),
                          random.uniform(0.5, 1.4));
    }
    const Cell whole = only_cell(capacity_table(capacities));
    for (size_t row = 0; row < whole.size(); ++row) {
      if (whole.standing(row) != Standing::kComparable) continue;
      const Cell part = only_cell(capacity_table(
          {capacities.begin(), capacities.begin() + static_cast<std::ptrdiff_t>(row) + 1}));
      if (part.standing(row) == Standing::kUnconfirmed) continue;
      ++compared;
      for (size_t earlier = 0; earlier <= row; ++earlier) {
        ASSERT_EQ(part.is_set_aside(earlier), whole.is_set_aside(earlier)) << round << " " << row;
        if (whole.is_set_aside(earlier)) continue;
        ASSERT_EQ(column(part, "soh")[earlier], column(whole, "soh")[earlier])
            << round << " " << row;
      }
    }
  }
  EXPECT_GT(compared, 500);
}

TEST(Life, AgesMayBeInOtherUnits) {
  for (const auto& [header, unit] : {std::pair("EFC", "EFC"),
                                     {"Week", "weeks"},
                                     {"Time (days)", "days"},
                                     {"Throughput (kAh)", "kAh"}}) {
    const Cell cell = only_cell(concat(header, ",Capacity (Ah)\n0,2\n10,1.85\n20,1.7\n30,1.5\n"));
    EXPECT_EQ(cell.age_unit, unit);
    EXPECT_EQ(cell.end_of_life, 25) << header;
  }
  EXPECT_EQ(only_cell("Time (days),Capacity\n0.1,2\n0.1,2\n0.09,2\n").cycles(), (Values{1, 2, 3}));
}

TEST(Life, SohMayBeOverThePeakSoFar) {
  const Cell cell = only_cell(capacity_table({1.9, 1.95, 2, 1.9, 1.8, 1.7, 1.6, 1.5}),
                              R"({"soh_reference": "peak", "eol_run": 1})");
  EXPECT_THAT(column(cell, "soh"), near({1, 1, 1, 0.95, 0.9, 0.85, 0.8, 0.75}));
  EXPECT_EQ(cell.end_of_life, 7);
}

TEST(Cells, OneRecordTwiceIsMarked) {
  const Dataset dataset = read_folder({{"a.csv", capacity_table(fading(30, 0.002))},
                                       {"b.csv", capacity_table(fading(40, 0.002))},
                                       {"c.csv", capacity_table(fading(40, 0.003))}});
  EXPECT_EQ(dataset.cells[0].copy_of, "b");
  EXPECT_EQ(dataset.cells[1].copy_of + dataset.cells[2].copy_of, "");
  EXPECT_THAT(dataset.warnings, ElementsAre(HasSubstr("a is b")));
}

}  // namespace
}  // namespace batteryrul::data
