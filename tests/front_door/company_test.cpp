#include "front_door/cells.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

TEST(Company, FasterCellsShowTheKneeBeforeAnyHasDied) {
  Cells cells = Cells().add_with_knee("slow", 1000, 400);
  for (const int life : {410, 440, 480, 520, 600, 700})
    cells.add_with_knee(concat("z", life), life, 400);
  const tables::Table alone = predicted({.data = cells.source()});
  const tables::Table aided = predicted({.data = cells.source(), .like = cells.source()});
  EXPECT_NEAR(number(aided, 0, "end_of_life"), 1000, 150);
  EXPECT_LT(number(aided, 0, "upper") - number(aided, 0, "lower"),
            0.7 * (number(alone, 0, "upper") - number(alone, 0, "lower")));
}

TEST(Company, ACellIsNeverItsOwnExampleAndCopiesCountOnce) {
  const Source young = Cells().add_with_knee("a", 700, 300).source();
  const auto life_beside = [&](const Cells& like) {
    return number(predicted({.data = young, .like = like.source()}), 0, "end_of_life");
  };
  const double alone = number(predicted({.data = young}), 0, "end_of_life");
  EXPECT_EQ(life_beside(Cells().add_with_knee("a", 700, INFINITY)), alone);
  EXPECT_EQ(life_beside(Cells().add_with_knee("renamed", 700, INFINITY)), alone);
  const Cells other = Cells().add_with_knee("b", 500, INFINITY);
  EXPECT_NE(life_beside(other), alone);
  EXPECT_EQ(life_beside(Cells(other).add_with_knee("b again", 500, INFINITY)), life_beside(other));
}

TEST(Company, NorDoTheNaiveAnswersSeeACellsOwnEnd) {
  const Source cells =
      Cells().add_with_knee("a", 500, INFINITY).add_with_knee("b", 1000, INFINITY).source();
  const tables::Table scores =
      evaluate({}, {.data = cells, .like = cells, .listener = deaf()}).table;
  ASSERT_EQ(text(scores, 3, "model"), "median_life");
  EXPECT_GT(number(scores, 3, "mae"), 400);
}

TEST(Company, ConditionsCountByHowTheyDifferAndNotByTheirValues) {
  Cells cells;
  std::vector<std::string> names;
  for (int i = 0; i < 6; ++i)
    cells.add_with_knee(names.emplace_back(concat("cell_", i)), 450 + 130 * i, 420);
  const auto life_with = [&](const char* column, const std::vector<double>& values,
                             Listener listener = deaf()) {
    return number(predicted({.data = cells.source(),
                             .like = cells.source(),
                             .conditions = {.columns = {{"cell", names}, {column, values}}},
                             .listener = std::move(listener)}),
                  5, "end_of_life");
  };
  const double life = life_with("temperature_c", {45, 45, 35, 35, 25, 25});
  EXPECT_NEAR(life_with("kelvin", {318, 318, 308, 308, 298, 298}), life, 0.01);
  EXPECT_NE(life_with("temperature_c", {25, 45, 35, 35, 45, 25}), life);
  EXPECT_EQ(life_with("cycle_life", {450, 580, 710, 840, 970, 1100}),
            number(predicted({.data = cells.source(), .like = cells.source()}), 5, "end_of_life"));
  std::string warnings;
  names[2] = "cel_2";
  life_with("temperature_c", {45, 45, 35, 35, 25, 25}, keeping_warnings(warnings));
  EXPECT_THAT(warnings, HasSubstr(R"("cell_2" (the nearest is "cel_2"))"));
}

TEST(Company, TheShippedWeightsKeepTheirFiguresOnLabsThatTheyNeverSaw) {
  const auto labs = real_data("all_labs.csv");
  if (!labs) GTEST_SKIP() << "BATTERYRUL_DATA does not hold the labs";
  for (const auto& [set, error, coverage] :
       {std::tuple("hust", 5.6, 98.0), {"tongji", 11.3, 90.5}, {"kit_calendar", 7.2, 97.8}}) {
    const tables::Table table =
        evaluate({},
                 {.data = {{*labs}},
                  .reading = {{"labs", true}, {"set", set}, {"eol_at_stop", false}},
                  .listener = deaf()},
                 {.replay = true})
            .table;
    EXPECT_NEAR(number(table, 0, "error"), error, 0.3) << set;
    EXPECT_NEAR(number(table, 0, "coverage"), coverage, 2) << set;
    EXPECT_LT(number(table, 0, "error"), number(table, 1, "error")) << set;
  }
}

TEST(Company, CellsAnsweredSideBySideGetTheSameAnswersInTheSameOrder) {
  Cells cells;
  for (int i = 0; i < 70; ++i) cells.add_with_knee(concat("c", i), 500 + 9 * i, 100 + i % 7 * 30);
  Request request{.data = cells.source(), .like = cells.source()};
  request.threads = 1;
  const tables::Table in_turn = predicted(request);
  request.threads = 3;
  const tables::Table side_by_side = predicted(request);
  ASSERT_EQ(side_by_side.rows.size(), 70);
  EXPECT_EQ(side_by_side.rows, in_turn.rows);
}

}  // namespace
}  // namespace batteryrul::test
