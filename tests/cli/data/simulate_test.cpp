#include "batteryrul/data/load.h"
#include "support/command.h"

namespace batteryrul {
namespace {

using testing::HasSubstr;

TEST(Simulate, FleetReadsBackAsSimulatedWithLabels) {
  const test::Scratch scratch;
  ASSERT_EQ(test::run_program({"simulate", "--cells", "40", "--out", scratch / "fleet"}).status, 0);
  const data::Dataset fleet = data::load({scratch / "fleet"}, {});
  EXPECT_TRUE(fleet.simulated);
  ASSERT_EQ(fleet.cells.size(), 40);
  for (const data::Cell& cell : fleet.cells) {
    ASSERT_TRUE(cell.end_of_life) << cell.name;
    EXPECT_GT(*cell.end_of_life, 150);
    EXPECT_LT(*cell.end_of_life, 600);
    EXPECT_EQ(cell.find("rul")->back(), 0);
  }
}

TEST(Simulate, SeedDecidesTheFleet) {
  const test::Scratch scratch;
  const auto first_cell = [&](const std::string& seed) {
    test::run_program({"simulate", "--cells", "1", "--seed", seed, "--out", scratch.path()});
    return scratch.read("simulated_001.csv");
  };
  EXPECT_EQ(first_cell("1"), first_cell("1"));
  EXPECT_NE(first_cell("1"), first_cell("2"));
}

TEST(Simulate, SmallerFleetReplacesALargerOne) {
  const test::Scratch scratch;
  test::run_program({"simulate", "--cells", "3", "--out", scratch.path()});
  test::run_program({"simulate", "--cells", "2", "--cycles", "7", "--out", scratch.path()});
  const data::Dataset fleet = data::load({scratch.path()}, {});
  ASSERT_EQ(fleet.cells.size(), 2);
  EXPECT_EQ(fleet.cells[1].size(), 7);
}

TEST(Simulate, NeverReplacesSomeoneElsesFile) {
  const test::Scratch scratch;
  scratch.write("simulated_002.csv", "mine");
  const test::Outcome outcome = test::run_program({"simulate", "--out", scratch.path()});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("simulated_002.csv"));
  EXPECT_EQ(scratch.read("simulated_002.csv"), "mine");
  EXPECT_FALSE(std::filesystem::exists(scratch / "simulated_001.csv"));
}

}  // namespace
}  // namespace batteryrul
