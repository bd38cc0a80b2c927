#include "front_door/cells.h"

namespace batteryrul::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

/// A table of lives.
class Groups : public testing::Test {
 protected:
  /// Their lives scatter by 4% about `life`.
  void add(const std::string& supplier, double life, int count, double celsius = 25,
           const char* status = "failed") {
    for (int i = 0; i < count; ++i) {
      table += concat("c", rows, ",", supplier, ",", celsius, ",", 7000 + rows, ",",
                      life * (1 + 0.04 * (i % 3 - 1)), ",", status, "\n");
      ++rows;
    }
  }

  Assessment assess(const AssessOptions& options) const {
    scratch.write("lives.csv", table);
    return pretrained().assess({.data = {.paths = {scratch / "lives.csv"}}, .listener = deaf()},
                               options);
  }

  std::string demonstration(double spec) const {
    return text(assess({.spec = spec, .by = {"all"}, .reliability = 0.9}).groups, 0,
                "demonstration");
  }

  Scratch scratch;
  std::string table = "cell,supplier,temperature_c,serial,cycles,status\n";
  int rows = 0;
};

TEST_F(Groups, TheSupplierThatWasTestedHotterIsStillTheBetterOne) {
  add("A", 1000, 6);
  add("A", 400, 3, 45);
  add("B", 1200, 3);
  add("b", 480, 6, 45);
  const Assessment made = assess({.by = {"supplier"}});
  EXPECT_NEAR(number(made.groups, 1, "ratio"), 1.2, 0.001);
  EXPECT_GT(number(made.groups, 1, "p_best"), 0.99);
  EXPECT_THAT(made.summary, Contains(HasSubstr("times as long, adjusted for temperature_c.")));
  EXPECT_NEAR(number(made.effects, row_of(made.effects, "temperature_c"), "activation_energy_ev"),
              8.617e-5 * std::log(2.5) / (1 / 298.15 - 1 / 318.15), 0.001);
}

TEST_F(Groups, FactorsThatChangeTogetherGetNoClaim) {
  add("A", 1000, 6);
  add("B", 500, 6, 45);
  const Assessment made = assess({.by = {"supplier"}});
  for (const char* column : {"ratio", "ratio_upper", "p_best"})
    EXPECT_TRUE(std::isnan(number(made.groups, 1, column)));
  EXPECT_THAT(made.summary, Contains(HasSubstr("supplier and temperature_c cannot be told apart")));
  EXPECT_THAT(made.summary, Not(Contains(HasSubstr("activation energy"))));
}

TEST_F(Groups, TheControlIsTheBaseAndTheLeadersAreNamed) {
  add("A", 700, 6);
  add("B", 1000, 6);
  add("C", 1005, 6);
  const Assessment made = assess({.by = {"supplier"}, .control = "b"});
  EXPECT_NEAR(number(made.groups, 0, "ratio"), 0.7, 0.001);
  EXPECT_NEAR(number(made.groups, 1, "p_best") + number(made.groups, 2, "p_best"), 1, 0.001);
  EXPECT_THAT(made.summary, Contains(testing::ContainsRegex("leaders.* supplier C .* supplier B")));
  EXPECT_THAT(input_error_of([&] { assess({.by = {"supplier"}, .control = "D"}); }),
              HasSubstr("--control"));
}

TEST_F(Groups, AGroupWithoutAFailureHasOnlyLowerBounds) {
  add("A", 500, 6);
  add("B", 900, 6, 25, "removed");
  const tables::Table groups = assess({.by = {"supplier"}}).groups;
  EXPECT_GT(number(groups, 1, "median_life_lower"), 850);
  EXPECT_GT(number(groups, 1, "ratio_lower"), 1.5);
  EXPECT_TRUE(std::isnan(number(groups, 1, "median_life_upper")));
}

TEST_F(Groups, EachKeepsItsOwnScatterAndAPlanGetsThatOfAll) {
  add("A", 1000, 12);
  for (const int life : {500, 700, 1400, 2000}) add("B", life, 3);
  table += "plan,A,25,1,,\n";
  const Assessment made = assess({.by = {"supplier"}});
  EXPECT_GT(number(made.groups, 0, "b10_lower"), 880);
  EXPECT_LT(number(made.groups, 1, "b10"), 600);
  EXPECT_EQ(text(made.cells, 24, "state"), "planned");
  EXPECT_NEAR(number(made.cells, 24, "end_of_life_lower"), 600, 350);
}

TEST_F(Groups, APeakInTemperatureHidesNoSupplierFromAPlan) {
  for (const auto& [celsius, life] : {std::pair(15, 900), {25, 1200}, {35, 1100}, {45, 600}}) {
    add("A", life, 2, celsius);
    add("B", 0.85 * life, 2, celsius);
  }
  table += "a,A,30,1,,\nb,B,30,2,,\n";
  const tables::Table cells = assess({}).cells;
  EXPECT_NEAR(number(cells, 17, "end_of_life") / number(cells, 16, "end_of_life"), 0.85, 0.03);
}

TEST_F(Groups, AStressThatOneGroupLacksOrAnOvenOfItsOwnGetsNoClaim) {
  for (const char* columns : {"temperature_c", "chamber"}) {
    table = concat("cell,supplier,", columns, ",life\n");
    for (int i = 0; i < 8; ++i)
      table += concat(i, i < 4 ? ",A,," : ",B,45,", (i < 4 ? 1000 : 500) + 9 * i, "\n");
    EXPECT_THAT(assess({.by = {"supplier"}}).summary, Contains(HasSubstr("cannot be told apart")));
  }
}

TEST_F(Groups, ACrossoverIsToldAndHasNoLeader) {
  add("A", 1000, 3);
  add("B", 1300, 3);
  add("A", 500, 3, 45);
  add("B", 280, 3, 45);
  const Assessment made = assess({.by = {"supplier"}});
  EXPECT_THAT(made.summary, Contains(HasSubstr("lasts longer depends on temperature_c")));
  EXPECT_TRUE(std::isnan(number(made.groups, 0, "p_best")));
}

TEST_F(Groups, LivesAreReadAsPeopleTypeThem) {
  for (const char* each : {"cell,test_days,cycles,failed\na,90,900,1\nb,95,950,1\nc,99,1200,0\n",
                           "cell,cycle_life\na,900\nb,950\nc,>1200\n",
                           "cell,cycles,status\na,900,F\nb,950,F\nc,1200,C\n",
                           "cell,cycles,survived\na,900,no\nb,950,no\nc,1200,yes\n",
                           "cell,cycles,failure_mode\na,900,vent\nb,950,fade\nc,1200,none\n"}) {
    table = each;
    const Assessment made = assess({.spec = 1000});
    EXPECT_THAT(made.summary, Contains("Against 1000 cycles, 2 have failed and 1 has passed."));
    EXPECT_EQ(text(made.cells, 2, "state"), "stopped") << each;
  }
  for (const char* each : {"cell,life\na,900\nb,\"1,050\"\n", "cell;life\na;900\nb;1.050\n"}) {
    table = each;
    EXPECT_THAT(input_error_of([&] { assess({}); }), HasSubstr("may count thousands"));
  }
}

TEST_F(Groups, NoReliabilityIsShownOnScatterThatIsNilOrBorrowed) {
  add("A", 1000, 12);
  add("B", 1000, 1);
  const tables::Table groups = assess({.spec = 700, .by = {"supplier"}, .reliability = 0.9}).groups;
  EXPECT_EQ(text(groups, 0, "demonstration"), "shown");
  EXPECT_THAT(text(groups, 1, "demonstration"), HasSubstr("more cells"));
  table = "cell,life\na,500\nb,500\nc,500\n";
  EXPECT_THAT(demonstration(499), HasSubstr("more cells"));
}

TEST_F(Groups, ADemonstrationSaysWhatItLacks) {
  add("A", 1000, 6);
  EXPECT_EQ(demonstration(800), "shown");
  EXPECT_THAT(demonstration(930), HasSubstr("needs more cells"));
  EXPECT_THAT(demonstration(1100), HasSubstr("fewer last"));
}

TEST_F(Groups, TwentyNineSurvivorsShowNinetyPercent) {
  add("A", 1000, 28, 25, "removed");
  EXPECT_THAT(demonstration(900), HasSubstr("about 29 in all"));
  add("A", 1000, 1, 25, "removed");
  EXPECT_EQ(demonstration(900), "shown");
  EXPECT_THAT(assess({.b_life = {1, 10}}).summary,
              Contains(testing::EndsWith(" cycles, and 90% of such cells last at least 960.")));
  EXPECT_THAT(demonstration(1200), HasSubstr("more cycles"));
  EXPECT_EQ(number(assess({.by = {"all"}}).groups, 0, "b10_lower"), 960);
}

TEST(RunningGroups, ADifferenceInSohIsToldWhileLivesAreOpen) {
  Cells cells;
  std::vector<std::string> names;
  std::vector<std::string> suppliers;
  for (int i = 0; i < 10; ++i) {
    cells.add_with_knee(names.emplace_back(concat("c", i)), (i < 5 ? 2000 : 1600) + 9 * i, 300, 10);
    suppliers.emplace_back(i < 5 ? "A" : "B");
  }
  const Assessment made =
      pretrained().assess({.data = cells.source(),
                           .conditions = {.columns = {{"cell", names}, {"supplier", suppliers}}},
                           .listener = deaf()},
                          {.at_age = 200, .by = {"supplier"}});
  EXPECT_THAT(made.summary, Contains(HasSubstr("measured SOH of supplier B is already 0.3")));
  EXPECT_NEAR(number(made.groups, 0, "soh_at_age"), soh_with_knee(200, 2018), 2e-4);
}

TEST(RunningGroups, CoolStorageIsToldFromHotStorage) {
  const auto soh_at = [](double days, double celsius) {
    return 1 - 0.001 * std::sqrt(days) * std::exp(5000 * (1 / 298.15 - 1 / (celsius + 273.15)));
  };
  Cells cells{.age_column = "days"};
  std::vector<std::string> names = {"cool"};
  std::vector<double> temperatures = {20};
  for (int i = 0; i < 9; ++i) {
    const double celsius = temperatures.emplace_back(std::array{40, 50, 60}.at(i / 3));
    cells.add(names.emplace_back(concat("c", i)), 600, 20,
              [&](double days) { return soh_at(days * (1 + 0.02 * (i % 3)), celsius); });
  }
  const tables::Table table =
      pretrained()
          .assess({.data = cells.source(),
                   .conditions = {.columns = {{"cell", names}, {"temperature_c", temperatures}}},
                   .listener = deaf()},
                  {.at_age = 600})
          .cells;
  EXPECT_NEAR(number(table, row_of(table, "cool"), "soh_at_age"), soh_at(600, 20), 0.003);
}

}  // namespace
}  // namespace batteryrul::test
