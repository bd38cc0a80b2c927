#include "data/reading.h"
#include "support/disturbances.h"

namespace batteryrul::data {
namespace {

/// A fade that starts as a root, runs straight and may end in a knee. It reaches 80% at `life`.
test::Record made_up_record(double life, Random& random) {
  const double root = random.uniform(0, 0.4);
  const double knee = random.uniform(0, 0.6);
  const double noise = random.uniform(0.0002, 0.002);
  test::Record record;
  for (int cycle = 1; cycle < 1.3 * life; ++cycle) {
    const double age = (cycle - 1) / life;
    const double fade = root * std::sqrt(age) + knee * std::pow(age, 5) + (1 - root - knee) * age;
    record.ages.push_back(cycle);
    record.capacities.push_back(2 * (1 - 0.2 * fade) * (1 + random.normal(0, noise)));
  }
  return record;
}

TEST(Disturbed, RecordsKeepTheirLivesOrGetAWarning) {
  Random random(11);
  test::LifeTally all;
  for (size_t kind = 0; kind < test::kDisturbances.size(); ++kind) {
    test::LifeTally own;
    for (int round = 0; round < 100; ++round) {
      const double life = random.uniform(200, 900);
      const test::Record record = test::disturbed(made_up_record(life, random), life, kind, random);
      const Dataset read = read_text(record.csv());
      own.add(read, life);
      all.add(read, life);
    }
    EXPECT_GE(own.near, 92) << test::kDisturbances[kind];
  }
  EXPECT_GE(all.near / all.records, 0.96);
  EXPECT_LT(all.silently_off / all.records, 0.01);
}

TEST(Disturbed, AnUndisturbedRecordKeepsItsRowsAndGetsNoWarning) {
  Random random(12);
  for (int round = 0; round < 100; ++round) {
    test::Record record = made_up_record(random.uniform(60, 900), random);
    const double noise = round % 2 == 0 ? 0 : random.uniform(0.002, 0.03);
    record.scale([&](double) { return 1 + random.normal(0, noise); });
    const Dataset read = read_text(record.csv());
    // The scatter is not known at the first rows.
    const auto is_aside = [](Standing standing) { return standing > Standing::kInHindsight; };
    EXPECT_LE(std::ranges::count_if(read.cells[0].standings, is_aside), noise > 0 ? 9 : 0) << round;
    EXPECT_THAT(read.warnings, testing::IsEmpty()) << round;
  }
}

// What a prediction at a cycle is made from must be the same when the record stops there.
TEST(Leaks, ADisturbedRecordIsJudgedAtEachCycleWithoutTheLaterOnes) {
  Random random(13);
  int64_t compared = 0;
  for (int round = 0; round < 24; ++round) {
    test::Record record = test::disturbed(made_up_record(120, random), 120, round % 6, random);
    if (round % 4 == 0) record.scale([&](double) { return 1 + random.normal(0, 0.02); });
    const Cell whole = only_cell(record.csv());
    for (; !record.ages.empty(); record.ages.pop_back()) {
      const size_t last = record.ages.size() - 1;
      if (whole.standing(last) != Standing::kComparable) continue;
      const Cell part = only_cell(record.csv());
      if (part.standing(last) == Standing::kUnconfirmed) continue;
      ++compared;
      for (size_t row = 0; row <= last; ++row) {
        ASSERT_EQ(part.is_set_aside(row), whole.is_set_aside(row)) << round << " " << last;
        if (whole.is_set_aside(row)) continue;
        ASSERT_EQ(part.find("soh")->at(row), whole.find("soh")->at(row)) << round << " " << last;
      }
    }
  }
  EXPECT_GT(compared, 2000);
}

}  // namespace
}  // namespace batteryrul::data
