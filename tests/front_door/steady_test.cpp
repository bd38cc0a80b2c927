// People ask again every week, and stop trusting an answer that jumps.
#include "front_door/cells.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

Cells noisy_cells(int count, double share_of_life) {
  Random random(7);
  Cells cells;
  for (int i = 0; i < count; ++i) {
    const double life = random.uniform(300, 1200);
    const double knee = random.uniform();
    cells.add(concat("c", i), share_of_life * life, 1, [&](double age) {
      const double wild = random.uniform() < 0.005 ? random.normal(0, 0.03) : 0;
      return std::lerp(1 - 0.2 * std::pow(age / life, 0.8), soh_with_knee(age, life), knee) +
             random.normal(0, 0.0005) + wild;
    });
  }
  return cells;
}

/// The share of next cycles that move the end of life by over 10%.
double share_of_jumps(const tables::Table& table) {
  int steps = 0;
  int jumps = 0;
  for (size_t row = 1; row < table.rows.size(); ++row) {
    if (text(table, row, "cell") != text(table, row - 1, "cell") ||
        number(table, row, "upper") == 0 || number(table, row, "cycle") < 20)
      continue;
    ++steps;
    jumps += std::abs(number(table, row, "end_of_life") / number(table, row - 1, "end_of_life") -
                      1) > 0.1
                 ? 1
                 : 0;
  }
  EXPECT_GT(steps, 5000);
  return 1.0 * jumps / steps;
}

TEST(Steady, TheNextCycleHardlyEverMovesTheEndByATenth) {
  EXPECT_LE(share_of_jumps(predicted({.data = noisy_cells(12, 1).source()}, {.all_cycles = true})),
            0.002);
}

TEST(Steady, NorDoesItOnSeversonsCells) {
  const auto cells = real_data("severson/capacity/test1");
  if (!cells) GTEST_SKIP() << "BATTERYRUL_DATA does not hold Severson's cells";
  EXPECT_LE(share_of_jumps(predicted({.data = {{*cells}}}, {.all_cycles = true})), 0.002);
}

TEST(Steady, AFirstRowThatIsOffHardlyMatters) {
  const Cells plain = noisy_cells(100, 0.5);
  Cells off = plain;
  for (size_t row = 0; row < off.ages.size(); ++row) {
    if (off.ages[row] == 0) off.capacities[row] *= row % 2 == 0 ? 1.02 : 0.98;
  }
  const tables::Table before = predicted({.data = plain.source(), .reading = {{"nominal_ah", 2}}});
  const tables::Table after = predicted({.data = off.source(), .reading = {{"nominal_ah", 2}}});
  int moved = 0;
  for (size_t row = 0; row < before.rows.size(); ++row)
    moved +=
        std::abs(number(after, row, "end_of_life") / number(before, row, "end_of_life") - 1) > 0.1
            ? 1
            : 0;
  EXPECT_LE(moved, 2);
}

TEST(Steady, ALowLastCheckUpGetsANoteAndAnIntervalForBothCauses) {
  Random random(1);
  for (int round = 0; round < 10; ++round) {
    const double life = random.uniform(1500, 3000);
    const auto soh_at = [&](double age) { return 1 - 0.2 * std::pow(age / life, 0.9); };
    Cells cells = Cells().add("low", 800, 100, soh_at).add("plain", 800, 100, soh_at);
    cells.capacities[8] *= 0.95;
    const tables::Table table = predicted({.data = cells.source()});
    const double by_the_fall =
        100 * (cells.capacities[8] - 1.6) / (cells.capacities[7] - cells.capacities[8]);
    EXPECT_THAT(text(table, 0, "note"), HasSubstr("fell suddenly"));
    EXPECT_LT(number(table, 0, "cycle") + number(table, 0, "lower"), 800 + 1.1 * by_the_fall);
    EXPECT_GT(number(table, 0, "upper"), number(table, 1, "prediction"));
    EXPECT_EQ(text(table, 1, "note"), "");
  }
}

TEST(Steady, AStepIsNotTakenForAKnee) {
  Random random(2);
  Cells cells;
  std::vector<double> lives;
  for (int i = 0; i < 30; ++i) {
    const double life = lives.emplace_back(random.uniform(700, 1500));
    const double step_at = life * random.uniform(0.4, 0.7);
    cells.add(concat("c", 100 + i), step_at + random.uniform(3, 30), 1, [&](double age) {
      return 1 - 0.18 * age / life - (age > step_at ? 0.02 : 0) + random.normal(0, 0.0003);
    });
  }
  const tables::Table table = predicted({.data = cells.source()});
  int held = 0;
  for (size_t row = 0; row < lives.size(); ++row)
    held += number(table, row, "end_of_life_lower") <= lives[row] &&
                    lives[row] <= number(table, row, "end_of_life_upper")
                ? 1
                : 0;
  EXPECT_GE(held, 27);
}

TEST(Steady, ALowerThresholdNeverGivesAShorterLife) {
  const Source cells = noisy_cells(6, 0.45).source();
  const Source like = noisy_cells(14, 1.05).source();
  for (const Source& company : {Source{}, like}) {
    tables::Table former;
    for (int percent = 90; percent >= 66; percent -= 2) {
      const tables::Table table = predicted(
          {.data = cells, .like = company, .reading = {{"eol_fraction", percent / 100.0}}});
      for (size_t row = 0; row < former.rows.size(); ++row) {
        for (const char* column : {"end_of_life", "end_of_life_lower", "end_of_life_upper"})
          EXPECT_GE(number(table, row, column), number(former, row, column)) << percent;
      }
      former = table;
    }
  }
}

TEST(Steady, AFadeInStorageNeedsNoKnee) {
  Cells cells{.age_column = "days"};
  cells.add("stored", 720, 30, [](double day) { return 1 - 0.2 * std::sqrt(day / 5102); });
  const tables::Table table = predicted({.data = cells.source()});
  EXPECT_NEAR(number(table, 0, "end_of_life"), 5102, 1800);
  EXPECT_GT(number(table, 0, "end_of_life_upper"), 5102);
}

TEST(Steady, AYoungCellAndAFarLevelGetNotesAndSaneIntervals) {
  const Source young = Cells().add_with_knee("young", 900, 30, 1).source();
  const tables::Table table = predicted({.data = young});
  EXPECT_THAT(text(table, 0, "note"), HasSubstr("too young"));
  EXPECT_GT(number(table, 0, "end_of_life_upper"), 900);
  const tables::Table far =
      predicted({.data = Cells().add_with_knee("a", 900, 300).source(), .level = 0.999});
  EXPECT_THAT(text(far, 0, "note"), HasSubstr("too few labs"));
  EXPECT_LT(number(far, 0, "end_of_life_upper"), 30 * 900);
}

}  // namespace
}  // namespace batteryrul::test
