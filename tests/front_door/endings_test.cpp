#include "front_door/cells.h"

namespace batteryrul::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// Five cells at cycle 600 of about 1500, and then one more, which is in the table's last row.
class Endings : public testing::Test {
 protected:
  static constexpr size_t kLast = 5;

  Assessment with(double until, double step, const std::function<double(double)>& soh_at,
                  double spec = 800) const {
    Cells cells;
    for (int i = 0; i < 5; ++i) cells.add_with_knee(concat("c", i), 1400 + 50 * i, 600, 50);
    Request request{.data = cells.add("x", until, step, soh_at).source(), .listener = deaf()};
    if (!matrix.empty()) {
      scratch.write("matrix.csv", matrix);
      request.conditions.paths = {scratch / "matrix.csv"};
    }
    return pretrained().assess(request, {.spec = spec});
  }

  static double healthy(double age) { return soh_with_knee(age, 1500); }

  static std::function<double(double)> falling(double from, double to) {
    return [=](double age) { return age >= from ? to : healthy(age); };
  }

  static std::string outcome(const Assessment& made) {
    return text(made.cells, kLast, "state") + ", " + text(made.cells, kLast, "verdict");
  }

  Scratch scratch;
  std::string matrix;
};

TEST_F(Endings, AStatusOrAFailureAgeIsAFact) {
  for (const char* status : {"failed", "Vented", "shorted at 600"}) {
    matrix = concat("cell,status\nc0,running\nx,", status, "\n");
    EXPECT_EQ(outcome(with(600, 50, healthy)), "spent, failed") << status;
  }
  for (const char* header : {"failed_at", "eol_cycle"}) {
    matrix = concat("cell,", header, "\nc0,\nx,620\n");
    EXPECT_EQ(number(with(600, 50, healthy).cells, kLast, "end_of_life"), 620) << header;
  }
  matrix = "cell,failed_at_days\nx,45\n";
  EXPECT_EQ(number(with(600, 50, healthy).cells, kLast, "end_of_life"), 600);
  matrix = "cell,status\nx,wobbly\n";
  EXPECT_THAT(input_error_of([&] { with(600, 50, healthy); }),
              testing::ContainsRegex("wobbly.*vented.*removed.*running"));
}

TEST_F(Endings, ARemovedCellFreesNoChannel) {
  matrix = "cell,status\nx,removed\n";
  EXPECT_EQ(outcome(with(600, 50, healthy)), "stopped, stopped");
  const Assessment passed = with(600, 50, healthy, 500);
  EXPECT_EQ(outcome(passed), "stopped, passed");
  EXPECT_THAT(passed.summary, Contains(testing::StartsWith("5 channels can be freed")));
  matrix = "cell,removed_at\nx,700\n";
  EXPECT_EQ(outcome(with(1600, 50, healthy)), "stopped, stopped");
}

TEST_F(Endings, TwoRowsShowThatACellIsSpentOrHasPassed) {
  EXPECT_EQ(outcome(with(50, 50, falling(50, 0.55))), "spent, failed");
  EXPECT_EQ(outcome(with(50, 50, healthy)), "running, continue");
  EXPECT_NEAR(number(with(500, 500, falling(1, 0.805)).cells, kLast, "end_of_life"), 513, 5);
  const Assessment old = with(5000, 5000, falling(1, 0.95), 4000);
  EXPECT_EQ(outcome(old), "running, passed");
  EXPECT_GE(number(old.cells, kLast, "end_of_life_lower"), 5000);
}

TEST_F(Endings, ALowLastRowEndsALifeOnlyIfTheTestRanOn) {
  EXPECT_EQ(outcome(with(300, 50, falling(300, 0.5))), "spent, failed");
  const tables::Table clean = with(600, 50, healthy).cells;
  for (const auto& [step, from, to] : {std::tuple(50, 600, 0.45),
                                       {50, 600, 0.86},
                                       {50, 600, 0.0},
                                       {50, 500, 0.0},
                                       {1, 597, 0.5}}) {
    const Assessment made = with(600, step, falling(from, to));
    EXPECT_EQ(outcome(made), "running, continue") << step << " " << from << " " << to;
    for (size_t i = 0; i < kLast; ++i)
      EXPECT_NEAR(number(made.cells, i, "end_of_life") / number(clean, i, "end_of_life"), 1, 0.05);
  }
}

TEST(SteepKnees, EndTheCellsOfATestThatIsOverOrHasSeenThem) {
  const auto steep = [](double life) {
    return [=](double age) { return age < life ? 1 - 0.14 * age / life : 0.72; };
  };
  Cells cells;
  for (const int life : {600, 700, 1000, 1000, 1000})
    cells.add(concat("c", cells.names.size()), life, 100, steep(life));
  const auto state_of_newest = [&] {
    return text(pretrained().assess({.data = cells.source(), .listener = deaf()}).cells, 4,
                "state");
  };
  EXPECT_EQ(state_of_newest(), "spent");
  cells.add("running", 1000, 100, steep(1500));
  EXPECT_EQ(state_of_newest(), "spent");
}

TEST_F(Endings, ALastCycleThatIsStillChargingChangesNoVerdict) {
  EXPECT_EQ(outcome(with(600, 1, falling(600, 0), 650)), "running, will pass");
}

TEST_F(Endings, EachCellMayHaveItsOwnRating) {
  matrix = "cell,nominal_ah\nc0,2\nx,2.2\n";
  const tables::Table cells = with(600, 50, healthy).cells;
  EXPECT_NEAR(number(cells, 0, "soh"), soh_with_knee(600, 1400), 1e-6);
  EXPECT_NEAR(number(cells, kLast, "soh"), healthy(600) / 1.1, 1e-6);
}

TEST_F(Endings, TheColumnOfNamesIsTheOneThatHoldsThem) {
  matrix = "id,tag,rate\n1,c0,C/2\n2,c1,1C\n3,c2,0.5C\n4,c3,1\n5,c4,2C\n6,x,C/2\n";
  const tables::Table cells = with(600, 50, healthy).cells;
  EXPECT_EQ(cells.rows.size(), 6);
  EXPECT_EQ(number(cells, kLast, "rate"), 0.5);
}

}  // namespace
}  // namespace batteryrul::test
