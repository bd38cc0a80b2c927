#include "data/reading.h"

namespace batteryrul::data {
namespace {

Values capacities_in(const std::string& text) {
  return column(only_cell(text), "capacity_ah");
}

TEST(SideMatter, AWordInAColumnThatNoLabelNeedsIsMissing) {
  const Dataset read = read_text("cycle,capacity,ir,Tavg\n1,2,5,25\n2,2,OL,25\n3,2,5,err\n");
  EXPECT_THAT(column(read.cells[0], "ir"), near({5, NAN, 5}));
  EXPECT_THAT(read.notes, Contains(HasSubstr("\"ir\" that are no number")));
  test::Grid grid = test::grid_of(test::run_cycler({2}), test::arbin_spec());
  for (std::vector<std::string>& row : grid) row.emplace_back("25");
  grid[0].back() = "Cell temperature (C)";
  grid[9].back() = "open";
  EXPECT_THAT(capacities_in(test::text_of(grid)), near({2}));
}

TEST(SideMatter, ARowOfUnitsOrAFooterRefusesNoFile) {
  for (const char* units : {",mAh,", "-,[mAh],-", "#,mAh,°C"})
    EXPECT_EQ(capacities_in(concat("cycle,capacity,T\n", units, "\n1,2000,25\n2,1990,25\n")),
              (Values{2, 1.99}))
        << units;
  for (const char* footer : {"Exported by,Lab 2", "Total cycles,2", "2 rows",
                             "End of test,limit reached,ok", "Operator:,x,3"})
    EXPECT_EQ(capacities_in(concat("cycle,capacity,T\n1,2,25\n2,1.99,25\n", footer, "\n")),
              (Values{2, 1.99}))
        << footer;
}

TEST(Shapes, AColumnForEachCellNeedsNoCycles) {
  const Dataset read = read_text("A,B\n2,2.1\n1.9,2\n1.8,1.9\n,1.8\n");
  EXPECT_THAT(names_of(read.cells), ElementsAre("A", "B"));
  EXPECT_EQ(read.cells[1].cycles(), (Values{1, 2, 3, 4}));
  const Dataset gaps = read_text("A,B,C\n2,2.1,\n,2,2\n1.8,1.9,1.9\n1.7,,1.8\n");
  EXPECT_EQ(gaps.cells.at(0).cycles(), (Values{1, 3, 4}));
  EXPECT_EQ(gaps.cells.at(1).size(), 3U);
}

TEST(Shapes, AColumnForEachCellMayFollowDatesOrAnUnknownAge) {
  const Dataset dated = read_text("Date,A,B\n2024-01-01,2,2.1\n2024-02-01,1.9,2\n");
  EXPECT_EQ(dated.cells.at(1).cycles(), (Values{0, 31}));
  const Dataset unknown = read_text("x,A,B\n0,2,2.1\n50,1.9,2\n100,1.8,1.9\n150,1.7,1.8\n");
  EXPECT_EQ(unknown.cells.at(1).cycles(), (Values{0, 50, 100, 150}));
  EXPECT_THAT(unknown.warnings, Contains(HasSubstr("\"x\" rises")));
}

TEST(Shapes, AColumnThatFadesIsACellWhateverItsName) {
  const Dataset read =
      read_text("Cycle,Control,2% FEC,Aged 30 days\n1,2,2.1,2\n2,1.9,2,1.8\n3,1.8,1.9,1.7\n");
  EXPECT_THAT(names_of(read.cells), ElementsAre("2% FEC", "Aged 30 days", "Control"));
  EXPECT_EQ(read_text("2.01,2.1\n1.9,2\n1.8,1.9\n").cells.size(), 2U);
}

TEST(Shapes, ACounterAndAVoltageAloneAreOneDischarge) {
  const Dataset read =
      read_text("Capacity (mAh),Voltage (V)\n0,4.1\n500,3.9\n1000,3.7\n1500,3.5\n2000,3\n");
  EXPECT_EQ(column(read.cells.at(0), "capacity_ah"), (Values{2}));
  EXPECT_THAT(read.warnings, testing::IsEmpty());
}

TEST(SideMatter, CommentsOnColumnsAndSeveralRowsOfStatisticsRefuseNoFile) {
  const Cell cell =
      only_cell("Cycle,Capacity\n,Ah\n,Sample A\n1,2\n2,1.9\n\nMean,1.95\nHighest,2\n");
  EXPECT_EQ(column(cell, "capacity_ah"), (Values{2, 1.9}));
}

TEST(SideMatter, ALastNumberThatHasLostDigitsIsLeftOut) {
  std::string text = "cycle,capacity (mAh)\n";
  for (int cycle = 1; cycle <= 30; ++cycle) text += concat(cycle, ",", 2500 - cycle, "\n");
  EXPECT_EQ(only_cell(text + "31,24").size(), 30U);
  EXPECT_EQ(only_cell(text + "31,2469").size(), 31U);
}

TEST(Shapes, AFileForEachQuantityMakesOneCell) {
  const std::vector<test::Members> folders = {
      {{"Capacity_A.csv", "Cycle,A\n1,2\n2,1.9\n"}, {"IR_A.csv", "Cycle,A\n2,5\n3,6\n"}},
      {{"capacity.csv", "Cycle,A\n1,2\n2,1.9\n"}, {"ir.csv", "Cycle,A\n2,5\n3,6\n"}},
      {{"A_capacity.csv", "cycle,capacity\n1,2\n2,1.9\n"},
       {"A_resistance.csv", "cycle,ir\n2,5\n3,6\n"}},
      {{"capacity/A.csv", "cycle,capacity\n1,2\n2,1.9\n"},
       {"resistance/A.csv", "cycle,ir\n2,5\n3,6\n"}}};
  for (const test::Members& files : folders) {
    const Dataset read = read_folder(files);
    ASSERT_EQ(read.cells.size(), 1) << files[0].first;
    EXPECT_EQ(column(read.cells[0], "capacity_ah"), (Values{2, 1.9}));
    EXPECT_THAT(column(read.cells[0], "ir"), near({NAN, 5}));
  }
}

TEST(Shapes, AListOfCellsIsNoCell) {
  for (const char* list : {"ID,Capacity\nK1,3.2\nK2,2.4\n", "id,capacity\n1,3\n2,3\n3,3\n4,2\n",
                           "Cell,Cycles,Capacity\na,500,2\nb,620,2\nc,410,2\n"})
    EXPECT_THAT(refusal(list), HasSubstr("a row per cell")) << list;
}

TEST(Shapes, ALossGivesTheCapacityThatIsLeft) {
  EXPECT_THAT(column(only_cell("cycle,Capacity fade (%)\n1,0\n2,0.5\n"), "soh"), near({1, 0.995}));
  EXPECT_THAT(column(only_cell("cycle,capacity change\n1,0\n2,-4\n"), "soh"), near({1, 0.96}));
  EXPECT_THAT(column(only_cell("cycle,x\n1,0\n2,3\n", R"({"columns": {"loss": "x"}})"), "soh"),
              near({1, 0.97}));
  const std::string in_ah = "cycle,Q loss (mAh)\n1,0\n2,50\n";
  EXPECT_THAT(refusal(in_ah), HasSubstr("--nominal-ah"));
  EXPECT_THAT(column(only_cell(in_ah, R"({"nominal_ah": 2})"), "capacity_ah"), near({2, 1.95}));
}

TEST(Shapes, ACounterWithoutACurrentGivesEachCyclesCapacity) {
  const auto number = [](auto pick) {
    return [pick](const test::Point& point) { return exact_text(pick(point)); };
  };
  const test::Spec::value_type cycle{"cycle", number([](auto& point) { return point.cycle; })};
  const test::Spec::value_type counter{"Capacity (Ah)", number([](auto& point) {
                                         return point.current_a < 0 ? point.discharged_ah
                                                                    : point.charged_ah;
                                       })};
  const test::Points points = test::run_cycler({2, 1.9, 1.8}, false);
  for (const test::Spec& spec : std::vector<test::Spec>{
           {cycle, counter, {"ox/red", number([](auto& point) { return point.current_a > 0; })}},
           {cycle, counter, {"Voltage (V)", number([](auto& point) { return point.voltage_v; })}},
           {cycle,
            {"Discharge capacity (Ah)", number([](auto& point) { return point.discharged_ah; })}}})
    EXPECT_THAT(capacities_in(test::text_of(test::grid_of(points, spec))), near({2, 1.9, 1.8}))
        << spec.back().first;
}

TEST(Shapes, RowsWithAVoltageAndACurrentMayBeCycles) {
  EXPECT_EQ(capacities_in("Time,Voltage,Current,Capacity\n0,3.7,1,2\n1,3.7,1,1.99\n2,3.7,1,1.98\n"),
            (Values{2, 1.99, 1.98}));
}

TEST(Shapes, OneDischargeIsWholeOnlyIfItReachesItsCutOff) {
  const auto discharge = [](int samples, const char* current) {
    std::string text = "Time (s),Voltage (V),Current\n";
    for (int i = 0; i <= samples; ++i)
      text +=
          concat(36 * i, ",", 4.11 - 0.006 * i - 0.8 * std::pow(i / 100.0, 20), ",", current, "\n");
    return text;
  };
  EXPECT_THAT(capacities_in(discharge(100, "-2")), near({2}));
  EXPECT_THAT(refusal(discharge(70, "-2")), HasSubstr("ends during its first discharge"));
}

TEST(Shapes, ACapacityThatIsAbsurdForItsUnitIsNotTakenInSilence) {
  EXPECT_THAT(read_text("cycle,Capacity (Ah)\n1,2450\n").warnings,
              ElementsAre(HasSubstr("--unit capacity=mAh")));
  const auto spec =
      test::Spec{{"Time (s)", [](auto& point) { return exact_text(20 * point.time_s); }},
                 {"Voltage", [](auto& point) { return exact_text(point.voltage_v); }},
                 {"Current", [](auto& point) { return exact_text(50 * point.current_a); }}};
  EXPECT_THAT(refusal(test::text_of(test::grid_of(test::run_cycler({2}), spec))),
              HasSubstr("--unit current=mA"));
}

TEST(Shapes, ThreeBareColumnsAreSeversonsOnlyIfTheThirdIsTheFirstCapacity) {
  EXPECT_EQ(only_cell("2,1.07,1.07\n3,1.06,1.07\n").reference_ah, 1.1);
  EXPECT_EQ(only_cell("2,1.07,25\n3,1.06,25\n").reference_ah, 1.07);
}

TEST(Shapes, ANoBreakSpaceSplitsNoCell) {
  EXPECT_EQ(only_cell("cell,cycle,soh\nA\u00a0b,1,1\nA b,2,0.99\n").name, "A b");
}

TEST(Shapes, APulseIsJudgedAgainstTheCyclesNearIt) {
  const Values capacities = {2, 0.5, 0.1, 0.03, 0.02, 0.01};
  EXPECT_THAT(capacities_in(arbin_text(capacities)), near(capacities));
}

}  // namespace
}  // namespace batteryrul::data
