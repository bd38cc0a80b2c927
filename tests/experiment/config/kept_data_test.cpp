#include "experiment/config/kept_data.h"

#include "support/fleet_csv.h"
#include "support/scratch.h"

namespace batteryrul::experiment {
namespace {

TEST(KeptData, FollowsFilesThatChangeHoweverOldTheyLook) {
  const test::Scratch scratch;
  const KeptData kept;
  const auto cells_after_writing = [&](const std::string& name, int cells, int cycles) {
    std::filesystem::last_write_time(
        scratch.write(name, test::fleet_csv(cells, cycles)),
        std::filesystem::file_time_type::clock::now() - std::chrono::hours(1));
    return KeptData::load({scratch.path()}, {}).cells.size();
  };
  EXPECT_EQ(cells_after_writing("a/cells.csv", 2, 40), 2);
  EXPECT_EQ(cells_after_writing("a/cells.csv", 3, 40), 3);
  EXPECT_GT(cells_after_writing("a/more/others.csv", 5, 60), 3);
}

}  // namespace
}  // namespace batteryrul::experiment
