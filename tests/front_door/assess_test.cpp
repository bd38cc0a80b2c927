#include "front_door/cells.h"

namespace batteryrul::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// Three replicates at each of three temperatures, whose lives are about 500, 800 and 1400.
class Assess : public testing::Test {
 protected:
  static double life_of(int i) {
    return std::array{500, 800, 1400}.at(i / 3) * (0.96 + 0.04 * (i % 3));
  }

  Request test_at(double age) const {
    Cells cells;
    std::vector<std::string> names;
    std::vector<double> temperatures;
    for (int i = 0; i < 9; ++i) {
      cells.add_with_knee(names.emplace_back(concat("c", i)), life_of(i), age);
      temperatures.push_back(std::array{45, 35, 25}.at(i / 3));
    }
    for (const double each : planned) {
      names.push_back(concat("at ", each));
      temperatures.push_back(each);
    }
    return {.data = cells.source(),
            .conditions = {.columns = {{"Cell", names}, {"Temperature (°C)", temperatures}}},
            .listener = deaf()};
  }

  Assessment at(double age, const AssessOptions& options) const {
    return pretrained().assess(test_at(age), options);
  }

  static Source as_source(const tables::Table& table) {
    Source source;
    for (size_t i = 0; i < table.columns.size(); ++i) {
      std::vector<std::string> texts;
      for (const tables::Row& row : table.rows)
        texts.push_back(std::visit([](const auto& value) { return concat(value); }, row[i]));
      source.columns.push_back({table.columns[i], texts});
    }
    return source;
  }

  std::vector<double> planned;
};

TEST_F(Assess, VerdictsFollowTheRecordsAndTheChances) {
  const Assessment early = at(600, {.spec = 1050, .confidence = 0.85});
  for (size_t i = 0; i < 9; ++i) {
    EXPECT_EQ(text(early.cells, i, "state"), i < 3 ? "spent" : "running");
    EXPECT_NEAR(number(early.cells, i, "end_of_life"), life_of(i), 0.12 * life_of(i));
    EXPECT_EQ(text(early.cells, i, "verdict"), i < 3   ? "failed"
                                               : i < 6 ? "will fail"
                                                       : "will pass");
  }
  EXPECT_THAT(early.summary,
              Contains("Against 1050 cycles, 3 have failed, 3 will fail and 3 will pass."));
  EXPECT_THAT(early.summary, Contains(HasSubstr("6 channels can be freed")));
  const tables::Table close = at(600, {.spec = 1400}).cells;
  EXPECT_EQ(text(close, 7, "verdict"), "continue");
  EXPECT_NEAR(number(close, 7, "p_pass"), 0.5, 0.4);
  const tables::Table passed = at(600, {.spec = 490}).cells;
  for (const size_t i : {1, 8}) {
    EXPECT_EQ(text(passed, i, "verdict"), "passed");
    EXPECT_EQ(number(passed, i, "p_pass"), 1);
  }
}

TEST_F(Assess, TheChanceAgreesWithTheInterval) {
  const tables::Table cells = at(400, {}).cells;
  const auto chance_at = [&](const char* column) {
    return number(at(400, {.spec = number(cells, 7, column)}).cells, 7, "p_pass");
  };
  EXPECT_NEAR(chance_at("end_of_life_lower") - chance_at("end_of_life_upper"), 0.9, 0.01);
}

TEST_F(Assess, TheKneeAndTheSohAtAnAge) {
  const tables::Table cells = at(600, {.at_age = 750}).cells;
  EXPECT_NEAR(number(cells, 1, "knee"), 0.7 * 500, 50);
  EXPECT_TRUE(std::isnan(number(cells, 8, "knee")));
  for (const size_t i : {4, 7}) {
    const double truth = soh_with_knee(750, life_of(i));
    EXPECT_NEAR(number(cells, i, "soh_at_age"), truth, 0.012);
    EXPECT_LT(number(cells, i, "soh_at_age_lower"), truth);
    EXPECT_GT(number(cells, i, "soh_at_age_upper"), truth);
  }
  EXPECT_NEAR(number(at(600, {.at_age = 301}).cells, 4, "soh_at_age_upper"),
              soh_with_knee(301, 800), 1e-4);
}

TEST_F(Assess, PlannedCellsGetTheLifeOfTheirConditions) {
  planned = {40, 70};
  const tables::Table cells = at(INFINITY, {}).cells;
  const auto times_apart = [&](size_t row) {
    return number(cells, row, "end_of_life_upper") / number(cells, row, "end_of_life_lower");
  };
  EXPECT_EQ(text(cells, 9, "state"), "planned");
  EXPECT_NEAR(number(cells, 9, "end_of_life"), 630, 70);
  EXPECT_EQ(text(cells, 9, "note"), "");
  EXPECT_THAT(text(cells, 10, "note"), HasSubstr("outside the range tested in temperature"));
  EXPECT_GT(times_apart(10), 2 * times_apart(9));
}

TEST_F(Assess, AWildPlanGetsNoVerdictAndIsNobodysBase) {
  planned = {-100, 298};
  const Assessment made = at(600, {.spec = 800, .by = {"temperature_c"}});
  EXPECT_EQ(text(made.cells, 10, "verdict"), "continue");
  EXPECT_EQ(number(made.groups, 0, "temperature_c"), 25);
  EXPECT_GT(number(made.groups, 4, "median_life_upper"),
            10 * number(made.groups, 4, "median_life_lower"));
  EXPECT_THAT(text(made.groups, 4, "note"), HasSubstr("outside the range tested"));
}

TEST_F(Assess, GroupsAreComparedWithTheFirst) {
  const Assessment made = at(600, {.spec = 1000, .by = {"Temperature (°C)"}, .b_life = {5, 20}});
  const tables::Table& groups = made.table();
  ASSERT_EQ(groups.rows.size(), 3);
  EXPECT_EQ(groups.rows[0][0], tables::Field(25.0));
  EXPECT_NEAR(number(groups, 0, "median_life"), 1400, 170);
  EXPECT_NEAR(number(groups, 2, "median_life"), 500, 25);
  EXPECT_NEAR(number(groups, 2, "b20"), 480, 25);
  EXPECT_GT(number(groups, 0, "pass_share"), 0.9);
  EXPECT_LT(number(groups, 1, "ratio_lower"), 800.0 / 1400);
  EXPECT_GT(number(groups, 1, "ratio_upper"), 800.0 / 1400);
  EXPECT_THAT(made.summary, Contains(HasSubstr("35 end before those of")));
  EXPECT_EQ(at(600, {.by = {"all"}}).groups.rows.size(), 1);
  EXPECT_THAT(input_error_of([&] { at(600, {.by = {"temperatur"}}); }),
              HasSubstr("did you mean temperature"));
}

TEST_F(Assess, SinceShowsWhatChangedAndRefusesAnotherTest) {
  const Source earlier = as_source(at(300, {.spec = 700}).cells);
  const Assessment now = at(600, {.spec = 700, .since = earlier});
  EXPECT_THAT(text(now.cells, 0, "change"), HasSubstr("now spent"));
  EXPECT_THAT(now.summary, Contains(HasSubstr("newly spent: 3 cells (c0, c1, c2)")));
  EXPECT_THAT(at(300, {.spec = 700, .since = earlier}).summary,
              Contains(HasSubstr("no state or verdict has changed")));

  const auto refusal = [&](const Request& request) {
    return input_error_of([&] { pretrained().assess(request, {.since = earlier}); });
  };
  Request other = test_at(600);
  other.reading = {{"eol_fraction", 0.85}};
  EXPECT_THAT(refusal(other), HasSubstr("threshold of 0.8, and today's is 0.85"));
  other = {.data = Cells().add_with_knee("c0", 2000, 600).source(), .listener = deaf()};
  EXPECT_THAT(refusal(other), HasSubstr("another test"));
  other.data = Cells().add_with_knee("x", 2000, 600).source();
  EXPECT_THAT(refusal(other), HasSubstr("none of today's cells"));
}

TEST_F(Assess, AnExplanationGivesTheAnswersThatLeavingCellsOutWould) {
  const Assessment made = at(600, {.explain = "c7"});
  const tables::Table& table = made.table();
  EXPECT_EQ(number(table, 0, "end_of_life"), number(made.cells, 7, "end_of_life"));
  EXPECT_THAT(made.summary, Contains(HasSubstr("leans most on " + text(table, 1, "without"))));
  EXPECT_NE(number(table, 1, "end_of_life"), number(table, 0, "end_of_life"));
  EXPECT_EQ(number(table, table.rows.size() - 1, "end_of_life"),
            number(predicted({.data = test_at(600).data}), 7, "end_of_life"));
  EXPECT_THAT(input_error_of([&] { at(600, {.explain = "c77"}); }),
              HasSubstr("did you mean \"c7\""));
}

TEST_F(Assess, ResistanceMayEndALife) {
  const Cells cells = Cells().add_with_knee("a", 5000, 700).add_with_knee("b", 6000, 400);
  Request request{.data = cells.source(), .reading = {{"eol_resistance", 1.5}}, .listener = deaf()};
  EXPECT_THAT(input_error_of([&] { pretrained().assess(request); }),
              HasSubstr("no cell has a column of resistance"));
  std::vector<double> ohms;
  for (size_t row = 0; row < cells.ages.size(); ++row)
    ohms.push_back(0.04 + 0.02 * cells.ages[row] / (cells.names[row] == "a" ? 600 : 700));
  request.data.columns.push_back({"DCIR (Ohm)", ohms});
  const tables::Table table = pretrained().assess(request).cells;
  EXPECT_EQ(text(table, 0, "state"), "spent");
  EXPECT_NEAR(number(table, 0, "end_of_life"), 600, 5);
  EXPECT_NEAR(number(table, 1, "end_of_life"), 700, 50);
}

}  // namespace
}  // namespace batteryrul::test
