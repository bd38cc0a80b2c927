#include "batteryrul/eval/calibration.h"

#include <gmock/gmock.h>

#include "batteryrul/core/random.h"
#include "batteryrul/core/text.h"
#include "batteryrul/eval/prognosis.h"

namespace batteryrul::eval {
namespace {

Forecast forecast_of(int cell, std::vector<double> actual, std::vector<double> predicted) {
  return {.cell = concat(cell), .actual = std::move(actual), .predicted = {std::move(predicted)}};
}

/// Cell i errs by i, at each of its windows.
Calibration of_cells(int cells, int windows_of_the_first = 1) {
  Calibrator calibrator({.target = "soh"});
  for (int cell = 1; cell <= cells; ++cell) {
    for (int i = 0; i < (cell == 1 ? windows_of_the_first : 1); ++i)
      calibrator.add(forecast_of(cell, {0}, {1.0 * cell}), Evidence::kHeldOutCells);
  }
  return calibrator.finish();
}

double upper_of(const Calibration& calibration, double level) {
  return calibration.widened(forecast_of(0, {NAN}, {0}), level).upper[0];
}

TEST(Calibration, TakesTheConformalRankOfCellsHoweverManyWindowsEachHas) {
  // Of 24 cells, 90% takes rank ceil(0.9 * 25) = 23, and 50% takes 13.
  EXPECT_NEAR(upper_of(of_cells(24), 0.9), 23, 1e-4);
  EXPECT_NEAR(upper_of(of_cells(24), 0.5), 13, 1e-4);
  EXPECT_NEAR(upper_of(of_cells(24, 1000), 0.9), 23, 1e-4);
}

TEST(Calibration, SaysWhenThereAreTooFewCells) {
  EXPECT_FALSE(of_cells(9).caveat(0.9));
  EXPECT_THAT(of_cells(8, 1000).caveat(0.9).value().cause,
              testing::HasSubstr("8 held out of the 9"));
  EXPECT_NEAR(upper_of(of_cells(8), 0.9), 8, 1e-4);
  EXPECT_FALSE(of_cells(8).caveat(0.8));
}

TEST(Calibration, CoversNewCellsWhoseErrorsAreSharedWithinACell) {
  Random random(0);
  const auto cell_of = [&](int cell, const auto& visit) {
    const double bias = random.normal(0, 0.2);
    for (int rul = 500; rul > 0; rul -= 25)
      visit(forecast_of(cell, {1.0 * rul}, {rul * std::exp(bias + random.normal(0, 0.02))}));
  };
  double covered = 0;
  constexpr int kFleets = 400;
  for (int fleet = 0; fleet < kFleets; ++fleet) {
    Calibrator calibrator({.target = samples::kRul});
    for (int cell = 0; cell < 12; ++cell)
      cell_of(cell, [&](const Forecast& each) { calibrator.add(each, Evidence::kHeldOutCells); });
    const Calibration calibration = calibrator.finish();
    double width = INFINITY;
    cell_of(99, [&](const Forecast& each) {
      const Forecast answer = calibration.widened(each, 0.9);
      covered += answer.lower[0] <= each.actual[0] && each.actual[0] <= answer.upper[0] ? 0.05 : 0;
      if (each.actual[0] == 100) {
        EXPECT_LT(answer.upper[0] - answer.lower[0], width / 2);
      }
      if (each.actual[0] == 400) width = answer.upper[0] - answer.lower[0];
    });
    EXPECT_EQ(calibration.widened(forecast_of(0, {NAN}, {0}), 0.9).lower[0], 0);
  }
  EXPECT_THAT(covered / kFleets, testing::AllOf(testing::Gt(0.88), testing::Lt(0.97)));
}

TEST(Calibration, EachStepHasItsOwnWidthAndBetterEvidenceWins) {
  Calibrator calibrator({.target = "soh", .horizon = 2});
  calibrator.add(forecast_of(0, {0, 0}, {50, 50}), Evidence::kTrainingWindows);
  calibrator.add(forecast_of(0, {0, 0}, {1, -4}), Evidence::kHeldOutWindows);
  calibrator.add(forecast_of(0, {0, 0}, {50, 50}), Evidence::kTrainingWindows);
  EXPECT_THAT(calibrator.finish().widened(forecast_of(0, {0, 0}, {10, 10}), 0.9).lower,
              testing::Pointwise(testing::DoubleNear(1e-5), {9.0, 6.0}));
  EXPECT_TRUE(calibrator.finish().caveat(0.5));
}

TEST(Prognosis, JudgesAccuracyHalfwayAndTheHorizonFromTheLastMiss) {
  const auto judged = [](const std::vector<double>& predictions) {
    Prognosis prognosis;
    for (size_t i = 0; i < predictions.size(); ++i)  // Life ends at cycle 100.
      prognosis.add(20.0 * (i + 1), 80 - 20.0 * i, predictions[i], {});
    return std::pair(prognosis.alpha_lambda(), prognosis.horizon());
  };
  EXPECT_EQ(judged({80, 81, 47, 20}), std::pair(1.0, 40.0));
  EXPECT_EQ(judged({99, 60, 49, 20}), std::pair(0.0, 80.0));
  EXPECT_EQ(judged({80, 60, 40, 41}), std::pair(1.0, 0.0));
}

}  // namespace
}  // namespace batteryrul::eval
