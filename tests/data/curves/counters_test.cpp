#include "data/reading.h"

namespace batteryrul::data {
namespace {

const Values kCounted = {2, 1.98, 1.96};

std::string with_column(const std::string& header,
                        const std::function<double(const test::Point&)>& value,
                        const test::Points& points = test::run_cycler(kCounted)) {
  std::string text = "Time (s),Current (A),Voltage (V)," + header + "\n";
  for (const test::Point& point : points) {
    text += concat(exact_text(point.time_s), ",", point.current_a, ",", point.voltage_v, ",",
                   exact_text(value(point)), "\n");
  }
  return text;
}

TEST(Counters, ANetCounterMayReachOrCrossZero) {
  for (const double start_ah : {0.0, -0.8, -2.0, 5.0}) {
    const Dataset dataset = read_text(with_column("Capacity (Ah)", [&](const test::Point& p) {
      return start_ah + p.charged_ah - p.discharged_ah;
    }));
    EXPECT_THAT(column(dataset.cells[0], "capacity_ah"), near(kCounted)) << start_ah;
    EXPECT_THAT(dataset.warnings, testing::IsEmpty());
  }
}

TEST(Counters, OneThatBeliesTheCurrentGetsAWarning) {
  const std::string text =
      with_column("Capacity (Ah)", [](const test::Point& p) { return 1.1 * p.step_ah; });
  EXPECT_THAT(read_text(text).warnings, ElementsAre(HasSubstr("--column capacity=none")));
}

TEST(Curves, APauseOfTheTestIsNoDischarge) {
  test::Points points = test::run_cycler(kCounted);
  for (test::Point& point : points) {
    if (point.cycle == 3 || (point.cycle == 2 && point.discharged_ah > 1)) point.time_s += 86400;
  }
  const Dataset bare = read_text(with_column(
      "other", [](const test::Point&) { return 0; }, points));
  EXPECT_THAT(column(bare.cells[0], "capacity_ah"), near(kCounted, 1e-3));
  EXPECT_THAT(bare.warnings, ElementsAre(HasSubstr("pauses")));
  const Dataset counted = read_text(with_column(
      "Capacity (Ah)", [](const test::Point& p) { return p.step_ah; }, points));
  EXPECT_THAT(counted.warnings, testing::IsEmpty());
}

TEST(Curves, ARowForEachStepIsEnough) {
  std::string text = "Test Time (s),Cycle,Step,Current (A),Voltage (V),Discharge Capacity (Ah)\n";
  for (int i = 0; i < 3; ++i) {
    text += concat(15000 * i + 7200, ",", i + 1, ",1,1,4.2,0\n", 15000 * i + 7500, ",", i + 1,
                   ",2,0,4.1,0\n", 15000 * i + 14700, ",", i + 1, ",3,-1,3,", kCounted[i], "\n");
  }
  EXPECT_THAT(column(only_cell(text), "capacity_ah"), near(kCounted));
}

TEST(Curves, ARestartedTestRepeatsItsPreamble) {
  const std::string rows =
      with_column("Capacity (Ah)", [](const test::Point& p) { return p.step_ah; });
  EXPECT_EQ(only_cell("[Summary]\nStarted: Monday\n[Data]\n" + rows +
                      "[Summary]\nStarted: Friday\n1, 2\n[Data]\n" + rows)
                .size(),
            6);
}

TEST(Curves, BioLogicMayLogNoCurrent) {
  std::string text = "mode\ttime/s\tdq/mA.h\tcontrol/V/mA\tEwe/V\n";
  for (const test::Point& p : test::run_cycler(kCounted)) {
    text += concat(p.current_a == 0 ? 3 : 1, "\t", exact_text(p.time_s), "\t0\t", p.current_a, "\t",
                   p.voltage_v, "\n");
  }
  EXPECT_THAT(column(only_cell(text), "capacity_ah"), near({0.002, 0.00198, 0.00196}));
}

// The ideal cycler's Q(V) is a line from 0 to the capacity, so its change is a line too.
TEST(Curves, TheChangeOfQvIsMeasuredFromTheReferenceCycle) {
  const Cell cell =
      only_cell(arbin_text(fading(8, 0.01)), R"({"qv_reference": 3, "qv_points": 3})");
  EXPECT_TRUE(std::isnan(column(cell, "qv_log_variance")[2]));
  EXPECT_NEAR(column(cell, "qv_log_minimum")[7], std::log10(0.05), 1e-3);
  EXPECT_NEAR(column(cell, "qv_log_variance")[7], std::log10(0.05 * 0.05 / 12), 3e-3);
  // From the median of cycles 1 to 5 to that of cycles 4 to 8.
  EXPECT_NEAR(column(cell, "qv_change_2")[7], -0.015, 1e-5);
}

TEST(Curves, MatricesGoToTheCellsOfTheirNames) {
  const test::Scratch scratch;
  for (const char* cell : {"x/a.csv", "y/a.csv"})
    scratch.write(concat("cells/", cell), capacity_table({2, 1.9}));
  scratch.write("qv/x/a.csv", "0,0\n1,0.9\n2,1.9\n");
  const auto read = [&](const std::string& more) {
    return load({scratch / "cells"}, options_of(concat(R"({"qv_reference": 1, "curves": ")",
                                                       scratch / "qv", "\"", more, "}")));
  };
  const std::string range = R"(, "qv_range": [2, 3.5])";
  EXPECT_THAT(test::input_error_of([&] { read(""); }),
              AllOf(HasSubstr("x/a.csv"), HasSubstr("--qv-range")));
  EXPECT_THAT(test::input_error_of([&] { read(range); }), HasSubstr("cell \"y/a\""));
  scratch.write("qv/y/a.csv", "0,0\n1\n2,1.9\n");
  EXPECT_THAT(test::input_error_of([&] { read(range); }),
              HasSubstr("y/a.csv:2: the matrix is ragged"));
  scratch.write("qv/y/a.csv", "oops,0.01,0\n1,1,1\n2,1.9,1\n3,2,1\n");
  EXPECT_THAT(test::input_error_of([&] { read(range); }), HasSubstr("y/a.csv:1: column 1 holds"));
  scratch.write("qv/y/a.csv", "Cell a\nvoltage,1,2\n2,2,1.99\n3,1,1\n3.5,0,0\n");
  const Dataset dataset = read(range);
  EXPECT_NEAR(column(dataset.cells[0], "qv_log_minimum")[1], -1, 1e-5);
  EXPECT_NEAR(column(dataset.cells[1], "qv_log_minimum")[1], -2, 1e-5);
}

}  // namespace
}  // namespace batteryrul::data
