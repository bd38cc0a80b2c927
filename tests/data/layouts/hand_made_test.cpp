#include "data/reading.h"

namespace batteryrul::data {
namespace {

TEST(HandMade, EachCellMayHaveColumnsOfItsOwn) {
  const std::tuple<const char*, const char*, const char*> cases[] = {
      {"Cycle,Cell A,Cell B\n1,2,3\n2,1.9,2.9\n3,1.8,\n", "Cell A", "Cell B"},
      {"Cycle,North,South\n1,2,3\n2,1.9,2.9\n3,1.8,\n", "North", "South"},
      {"Cycle,7,8\n1,2,3\n2,1.9,2.9\n3,1.8,\n", "7", "8"},
      {"Cycle,Capacity,Cycle,Capacity\n1,2,1,3\n2,1.9,2,2.9\n3,1.8,,\n", "a-1", "a-2"},
      {"Cycle,Capacity,Cycle.1,Capacity.1\n1,2,1,3\n2,1.9,2,2.9\n3,1.8,,\n", "a-1", "a-2"},
      {"Cycle,B5 capacity (mAh),B6 capacity (mAh)\n1,2000,3000\n2,1900,2900\n3,1800,\n", "B5",
       "B6"},
      {",X,,Y,\nCycle,Charge (Ah),Discharge (Ah),Charge (Ah),Discharge (Ah)\n1,2,2,3,3\n"
       "2,2,1.9,3,2.9\n3,2,1.8,,\n",
       "X", "Y"}};
  for (const auto& [text, first, second] : cases) {
    const Dataset dataset = read_text(text);
    ASSERT_THAT(names_of(dataset.cells), ElementsAre(first, second)) << text;
    EXPECT_THAT(column(dataset.cells[0], "capacity_ah"), near({2, 1.9, 1.8})) << text;
    EXPECT_THAT(column(dataset.cells[1], "capacity_ah"), near({3, 2.9})) << text;
  }
}

TEST(HandMade, IndicatorsAreNoCells) {
  for (const char* header : {"Cycle,Max voltage,Min voltage", "Cycle,Capacity,Predicted capacity",
                             "Cycle,CC capacity,CV capacity"})
    EXPECT_EQ(read_text(concat(header, "\n1,4,3\n2,3.9,2.9\n3,3.8,2.8\n")).cells.size(), 1)
        << header;
}

TEST(HandMade, NotesTotalsAndDatesAreNoData) {
  const test::Grid noted = {{"Cycle", "Capacity"},
                            {"1", "2", "", "mass", "12"},
                            {"2", "1.9"},
                            {"3", "1.8"},
                            {"", "", "", "by", "me"}};
  for (const std::string& bytes :
       {test::workbook_of({{"S", test::sheet_xml(noted)}}),
        std::string("Cycle,Capacity,,Notes\n1,2,,new\n2,1.9,,\n3,1.8,,\n"),
        std::string("Cell,Cycle,Capacity,Date\nN,1,2,45292\nN,2,1.9,45293\nN,3,1.8,45294\nTotal,6,"
                    "5.7,\n")}) {
    const Cell cell = only_cell(bytes);
    EXPECT_THAT(column(cell, "capacity_ah"), near({2, 1.9, 1.8}));
    EXPECT_THAT(names_of(cell.columns), ElementsAre("cycle", "capacity_ah", "soh", "rul"));
  }
  EXPECT_THAT(read_text("Cell,Cycle,Capacity\nA,1,2\na,2,1.9\n").warnings,
              ElementsAre(HasSubstr("case")));
}

TEST(HandMade, CycleNumbersMayRepeatOrRestart) {
  EXPECT_EQ(only_cell("cycle,capacity\n1,2\n2,1.99\n2,1.98\n4,1.97\n5,1.96\n").cycles(),
            (Values{1, 2, 3, 4, 5}));
  EXPECT_THAT(
      column(only_cell("cycle,capacity\n1,2\n2,0.5\n2,1.98\n3,1.97\n4,1.96\n"), "capacity_ah"),
      near({2, 1.98, 1.97, 1.96}));
  EXPECT_EQ(only_cell("cycle,capacity\n1,2\n2,1.95\n3,1.9\n1,1.89\n2,1.85\n").cycles(),
            (Values{1, 2, 3, 4, 5}));
  EXPECT_EQ(read_text("cycle,capacity\n1,2\n2,1.95\n3,1.9\n1,2.01\n2,1.95\n").cells.size(), 2);
}

TEST(HandMade, ARunningTotalIsJudgedOnTheWholeRecord) {
  EXPECT_THAT(column(only_cell(capacity_table({2, 4, 4.9, 6.9, 8.9, 10.9})), "capacity_ah"),
              near({2, 2, 0.9, 2, 2, 2}));
  const Values waking = {0.5, 1, 1.5, 2, 1.99, 1.98, 1.97, 1.96};
  EXPECT_EQ(column(only_cell(capacity_table(waking)), "capacity_ah"), waking);
}

TEST(Spellings, MakersHeadersAreKnown) {
  for (const char* header :
       {"Cycle,AH-IN,AH-OUT", "Cycle,CapC/Ah,CapD/Ah", "循环序号,充电容量/Ah,放电容量/Ah",
        "ToTal of Cycle,Capacity of charge(Ah),Capacity of discharge(Ah)",
        "Cycle Count / 1,Cycle Charging Capacity / Ah,Cycle Discharging Capacity / Ah"})
    EXPECT_THAT(column(only_cell(concat(header, "\n1,2.1,2\n2,2.1,1.9\n")), "capacity_ah"),
                near({2, 1.9}))
        << header;
  for (const char* header :
       {"Discharge capacity (mAh g⁻¹)", "放电比容量/mAh/g", "SpeCapD/mAh/g",
        "Areal capacity (mAh/cm²)", "Specific Capacity [mAh/g NMC]", "Q_dis mAh.g-1"})
    EXPECT_THAT(column(only_cell(concat("Cycle,", header, "\n1,160\n2,152\n")), "soh"),
                near({1, 0.95}))
        << header;
  EXPECT_THAT(refusal("Cycle,Q_dis,q_dis\n1,2,1\n"), HasSubstr("--column capacity="));
}

TEST(HandMade, RowsMayStartWithATabOrBeQuotedWhole) {
  for (const char* text :
       {"cycle,capacity,ir\n\t1,2,5\n\t2,1.9,5\n", "\"cycle,capacity\"\n\"1,2.0\"\n\"2,1.9\"\n"})
    EXPECT_THAT(column(only_cell(text), "capacity_ah"), near({2, 1.9})) << text;
}

}  // namespace
}  // namespace batteryrul::data
