#include <gmock/gmock.h>

#include "batteryrul/core/random.h"
#include "life/answering/fan.h"
#include "life/teaching/targets.h"

namespace batteryrul::life {
namespace {

struct Rows {
  Rows(int count, double step, const std::function<double(double)>& health_at) {
    for (int row = 0; row < count; ++row)
      health.push_back(health_at(ages.emplace_back(row * step)));
  }

  Record record() const { return {ages, health, 0}; }

  std::vector<double> ages;
  std::vector<double> health;
};

double line(double age) {
  return 2 - 0.001 * age;
}

TEST(Curve, OfALineIsThatLineHoweverItWasMeasured) {
  for (const Rows& rows : {Rows(401, 1, line), Rows(5, 100, line)}) {
    const Curve curve = rows.record().whole();
    EXPECT_NEAR(curve.at(150), 0.925, 2e-4);
    EXPECT_NEAR(curve.now(), 0.8, 2e-4);
    EXPECT_NEAR(curve.age_at(0.9), 200, 0.5);
    EXPECT_NEAR(curve.age_at(0.7), 600, 2);
  }
}

TEST(Curve, UpToARowKnowsNothingOfLaterOnes) {
  Random random(0);
  const Rows whole(60, 1, [&](double age) { return line(age) + random.normal(0, 0.01); });
  for (size_t rows = 3; rows < 60; ++rows) {
    const Record cut(std::span(whole.ages).first(rows), std::span(whole.health).first(rows), 0);
    EXPECT_THAT(whole.record().until(rows).levels,
                testing::Pointwise(testing::FloatNear(1e-6), cut.whole().levels));
  }
}

TEST(Curve, OneWildCycleMovesItByNoMoreThanTheFadeOfAFew) {
  const Curve plain = Rows(200, 1, line).record().whole();
  for (const int wild : {0, 1, 90, 198, 199}) {
    Rows rows(200, 1, line);
    rows.health[wild] *= 0.8;
    EXPECT_THAT(rows.record().whole().levels,
                testing::Pointwise(testing::FloatNear(0.002), plain.levels))
        << wild;
  }
}

TEST(Fan, IsInOrderWhateverTheNetworkSays) {
  Random random(0);
  for (int round = 0; round < 200; ++round) {
    std::vector<double> outputs(kOutputsOfAnAnswer);
    for (double& output : outputs) output = random.normal();
    const Fan<double> fan(outputs);
    for (const double lengths : {-2.0, 0.0, 2.0}) {
      const auto left = [&](double room, double so_many) {
        return Fan<double>::left(fan.stretched(so_many), room, so_many > 0);
      };
      const double room = random.uniform(0, 0.4);
      EXPECT_LE(left(room, lengths), left(room + random.uniform(0, 0.1), lengths));
      EXPECT_LE(left(room, lengths), left(room, lengths + 0.5));
    }
  }
}

TEST(Targets, ADropThatTheRecordNeverShowsTookAtLeastAsLongAsTheRecord) {
  const Rows rows(201, 1, line);
  const Specimen cell = Specimen::of(rows.ages, rows.health, 0, 1.6);
  const Curve seen =
      cell.record().until(std::ranges::lower_bound(cell.ages, 50) - cell.ages.begin() + 1);
  std::vector<float> targets;
  append_targets(cell, seen, cell.record().whole(), 0.8, targets);
  for (size_t i = 0; i < kDrops; ++i) {
    const double truth = kDropSizes.at(i) / 0.0005;
    const double least = seen.age * in_ages<double>(targets.at(4 * i));
    const double most = seen.age * in_ages<double>(targets.at(4 * i + 1));
    EXPECT_LE(least, truth + 0.5);
    EXPECT_GE(most, truth - 0.5);
    EXPECT_EQ(least<most, seen.age + truth> 200);
    EXPECT_GE(least, std::min(truth, 200 - seen.age) - 0.5);
  }
}

}  // namespace
}  // namespace batteryrul::life
