#include <cmath>

#include "batteryrul/core/random.h"
#include "data/reading.h"

namespace batteryrul::data {
namespace {

std::optional<double> end_of(const Values& capacities,
                             const std::string& json = R"({"nominal_ah": 1.1})") {
  return only_cell(capacity_table(capacities), json).end_of_life;
}

TEST(Life, EndsAtTheFirstOfFiveInARow) {
  const Values capacities = {1.1, 1.1, 0.5, 1, 0.88, 0.87, NAN, 0.86, 0.85, 0.84};
  EXPECT_EQ(end_of(capacities), 5);
  EXPECT_EQ(end_of(capacities, R"({"nominal_ah": 1.1, "eol_run": 1, "comparable": "all"})"), 3);
  EXPECT_EQ(end_of(capacities, R"({"eol_ah": 0.86, "eol_run": 2})"), 8);
  EXPECT_EQ(column(only_cell(capacity_table(capacities), R"({"comparable": "all"})"), "rul"),
            (Values{4, 3, 2, 1, 0, 0, 0, 0, 0, 0}));
}

TEST(Life, ARecordThatStopsAtTheThresholdEndsThere) {
  EXPECT_EQ(end_of({1.1, 1, 0.885}), 4);
  EXPECT_EQ(end_of({1.1, 1, 0.886}), std::nullopt);
  EXPECT_EQ(end_of({1.1, 1.09, 0.3}), std::nullopt);
}

TEST(Life, ACensoredCellHasNoRulAndANote) {
  const Dataset data = read_text(capacity_table({1.1, 1}));
  EXPECT_THAT(column(data.cells[0], "rul"), near({NAN, NAN}));
  EXPECT_THAT(data.notes, Contains(HasSubstr("censored")));
}

TEST(Life, AGivenRulWins) {
  const std::string text = "cycle,capacity,rul\n1,1,50\n2,0.5,49\n";
  EXPECT_EQ(only_cell(text, R"({"eol_run": 1})").end_of_life, 51);
  EXPECT_EQ(only_cell(text, R"({"eol_run": 1, "columns": {"rul": "none"}})").end_of_life, 2);
}

TEST(Life, SohIsOverTheRatingOrTheFirstWholeCapacity) {
  const auto soh = [](const std::string& text, const char* json = "{}") {
    return column(only_cell(text, json), "soh");
  };
  EXPECT_THAT(soh(capacity_table({2, 1.9}), R"({"nominal_ah": 2.5})"), near({0.8, 0.76}));
  EXPECT_THAT(soh(capacity_table({2, 1.9}), R"({"nominal_ah": 2.5, "soh_reference": "first"})"),
              near({1, 0.95}));
  EXPECT_THAT(soh("cycle,charge_capacity,discharge_capacity\n1,2,0.8\n2,2,2\n3,2,1.9\n"),
              near({0.4, 1, 0.95}));
  EXPECT_THAT(soh(capacity_table({1, 2, 1.9})), near({1, 1, 0.95}));
  EXPECT_THAT(soh(capacity_table({2, 3, 1.9})), near({1, 1, 0.95}));
}

TEST(Life, ARatingInTheWrongUnitIsRefused) {
  EXPECT_THAT(refusal(capacity_table({2}), R"({"nominal_ah": 2000})"), HasSubstr("give it in Ah"));
}

TEST(Cleaning, KeepsAndCountsUnlessToldOtherwise) {
  const std::string text =
      "cycle,qc,qd,ir\n1,2,2,5\n2,2,2,\n3,2,2,6\n4,2,0.5,6\n5,3,3,6\n6,2,2,6\n";
  const Dataset kept = read_text(text, R"({"comparable": "all"})");
  EXPECT_EQ(kept.cells[0].size(), 6);
  EXPECT_THAT(kept.notes,
              AllOf(Contains(testing::ContainsRegex("partial cycles were kept.*: 1 in a")),
                    Contains(testing::ContainsRegex("outlying cycles were kept.*: 2 in a")),
                    Contains(testing::ContainsRegex("missing value were kept.*: 1 in a"))));
  EXPECT_EQ(only_cell(text, R"({"partial_cycles": "drop"})").cycles(), (Values{1, 2, 3, 5, 6}));
  EXPECT_EQ(only_cell(text, R"({"outliers": "drop", "comparable": "all"})").cycles(),
            (Values{1, 2, 3, 6}));
  EXPECT_EQ(only_cell(text, R"({"missing": "drop"})").cycles(), (Values{1, 3, 4, 5, 6}));
  EXPECT_EQ(column(only_cell(text, R"({"missing": "fill"})"), "ir"), (Values{5, 5, 6, 6, 6, 6}));
}

TEST(Leaks, NoColumnButRulDependsOnLaterCycles) {
  Random random(5);
  for (int round = 0; round < 12; ++round) {
    Values capacities(9);
    for (double& ah : capacities)
      ah = random.below(4) == 0 ? random.uniform(0.5, 3) : random.uniform(1.9, 2);
    const Values past(capacities.begin(),
                      capacities.begin() + 1 + static_cast<int>(random.below(8)));
    const bool is_raw = round % 2 == 0;
    const Cell early = only_cell(is_raw ? arbin_text(past) : capacity_table(past));
    const Cell late = only_cell(is_raw ? arbin_text(capacities) : capacity_table(capacities));
    ASSERT_EQ(early.size(), past.size());
    for (const auto& [name, values] : early.columns) {
      // What an opening does to SOH has a test of its own.
      if (name == "rul" || (name == "soh" && late.standing(0) == Standing::kOpening)) continue;
      Values start = column(late, name);
      start.resize(past.size());
      EXPECT_THAT(start, near(values, 0)) << name << " in round " << round;
    }
  }
}

}  // namespace
}  // namespace batteryrul::data
