#include <cmath>

#include "data/reading.h"

namespace batteryrul::data {
namespace {

TEST(CycleTable, KnownColumnsComeFirstInTheProductsUnits) {
  const Cell cell =
      only_cell(",Max. Volt (V),Tavg (K),Note,DChg. Cap.(mAh),Cycle ID\n0,4.2,300,x,1850,3\n");
  EXPECT_THAT(names_of(cell.columns), ElementsAre("cycle", "capacity_ah", "soh", "rul",
                                                  "temperature_mean_c", "max_volt_v"));
  EXPECT_EQ(column(cell, "capacity_ah"), Values{1.85});
  EXPECT_THAT(column(cell, "temperature_mean_c"), near({26.85}));
}

TEST(CycleTable, CellsComeFromAColumnEvenWhenInterleaved) {
  const Dataset data = read_text("Battery,cycle,capacity\nb10,1,2\nb9,1,3\nb10,2,1.9\nb9,2,2.9\n");
  EXPECT_THAT(names_of(data.cells), ElementsAre("b9", "b10"));
  EXPECT_EQ(column(data.cells[1], "capacity_ah"), (Values{2, 1.9}));
}

TEST(CycleTable, ACellStartsWhereTheCycleFalls) {
  const Dataset data = read_text("cycle,rul\n1,9\n2,8\n3,7\n1,5\n2,4\n4,2\n");
  EXPECT_THAT(names_of(data.cells), ElementsAre("a-1", "a-2"));
  EXPECT_EQ(data.cells[1].cycles(), (Values{1, 2, 4}));
}

TEST(CycleTable, RowsOutOfOrderAreOneCell) {
  for (const char* rows : {"4,1.7\n3,1.8\n2,1.9\n1,2\n", "3,1.8\n4,1.7\n1,2\n2,1.9\n",
                           "1,2\n2,1.9\n2,1.9\n3,1.8\n4,1.7\n"}) {
    EXPECT_EQ(column(only_cell(std::string("cycle,capacity\n") + rows), "capacity_ah"),
              (Values{2, 1.9, 1.8, 1.7}));
  }
}

TEST(CycleTable, ARowIdIsNoCell) {
  EXPECT_EQ(only_cell("id,cycle,capacity\n7,1,2\n8,2,1.9\n").name, "a");
  EXPECT_EQ(only_cell("name,cycle,capacity\nformation,1,2\nageing,2,1.9\nageing,3,1.9\n").size(),
            3);
  EXPECT_THAT(names_of(read_text("id,cycle,capacity\n7,1,2\n7,2,2\n8,1,1.9\n").cells),
              ElementsAre("7", "8"));
}

TEST(CycleTable, LabelsNeverBecomeInputs) {
  const Cell cell =
      only_cell("cycle,capacity,cycle_life,RUL fraction,ir\n1,2,300,1,0.1\n2,2,300,0.9,0.1\n");
  EXPECT_THAT(names_of(cell.columns), ElementsAre("cycle", "capacity_ah", "soh", "rul", "ir"));
  EXPECT_EQ(column(cell, "rul"), (Values{299, 298}));
}

TEST(CycleTable, BareNumbersAreReadByTheirShape) {
  EXPECT_THAT(column(only_cell("NaN\n1.3\n1.2\n"), "capacity_ah"), near({NAN, 1.3, 1.2}));
  EXPECT_EQ(only_cell("2,1.07,1.07\n3,1.06,1.07\n").reference_ah, 1.1);
  EXPECT_EQ(only_cell("2,3.07,3.07\n3,3.06,3.07\n").reference_ah, 3.07);
  EXPECT_THAT(refusal("1,5,2,7\n2,6,1,8\n"), HasSubstr("--column cycle=1"));
  const Cell named =
      only_cell("1,5,2,7\n2,6,1.9,8\n", R"({"columns": {"cycle": 1, "capacity": 3}})");
  EXPECT_EQ(column(named, "capacity_ah"), (Values{2, 1.9}));
}

TEST(CycleTable, ColumnsAndUnitsCanBeNamed) {
  const std::string text = "k,out\n1,1850\n2,1840\n";
  EXPECT_THAT(refusal(text), HasSubstr("--column"));
  const Cell cell = only_cell(
      text, R"({"columns": {"cycle": "k", "capacity": "OUT"}, "units": {"capacity": "mAh"}})");
  EXPECT_EQ(column(cell, "capacity_ah"), (Values{1.85, 1.84}));
  EXPECT_THAT(refusal("cycle,capacity\n1,2\n", R"({"columns": {"capacity": "capacty"}})"),
              HasSubstr("did you mean \"capacity\""));
  EXPECT_THAT(refusal(text, R"({"columns": {"curent": "k"}})"), HasSubstr("did you mean current"));
  EXPECT_THAT(refusal(text, R"({"units": {"current": "V"}})"), HasSubstr("the units are A, mA"));
}

TEST(CycleTable, OddMeasuresAreSettledWithANote) {
  const std::vector<std::tuple<std::string, Values, std::string>> cases = {
      {capacity_table({-2, -1.9}), {2, 1.9}, "sign was dropped"},
      {capacity_table({2, 0, 1.9}), {2, NAN, 1.9}, "zero or less"},
      {capacity_table({2, 3.9, 5.7, 7.4}), {2, 1.9, 1.8, 1.7}, "running total"},
      {"cycle,type,capacity\n1,charge,2.1\n1,discharge,2\n2,rest,\n2,discharge,1.9\n",
       {2, 1.9},
       "no discharge"},
      {"0\n2.0\n1.9\n", {2, 1.9}, "no header"},
      {"cycle,capacity\n1,2\n,1\n# paused\n2,1.9\nMean,1.95\n", {2, 1.9}, "without a cycle number"},
      {"cycle,capacity (Ah)\n1,2 Ah\ncycle,capacity (Ah)\n2,1.9 Ah\n",
       {2, 1.9},
       "repeated headers"}};
  for (const auto& [text, capacities, note] : cases) {
    const Dataset data = read_text(text);
    EXPECT_THAT(column(data.cells.at(0), "capacity_ah"), near(capacities)) << note;
    EXPECT_THAT(data.notes, Contains(HasSubstr(note)));
  }
  EXPECT_THAT(column(only_cell("cycle,SOH\n1,100\n2,97.5\n"), "soh"), near({1, 0.975}));
  EXPECT_THAT(column(only_cell("cycle,Capacity (mAh/g)\n1,200\n2,190\n"), "soh"), near({1, 0.95}));
}

TEST(CycleTable, FaultsNameTheLineAndTheCause) {
  const test::Members cases = {
      {"cycle,Capacity (Ah)\n1,2\n2,\"1,2,3\"\n",
       "a.csv:3: \"Capacity (Ah)\" holds \"1,2,3\", which is not a number"},
      {"cycle,capacity,ir\n1,2,5\n2,high,5\n3,2,5\n", R"(a.csv:3: "capacity" holds "high")"},
      {"cycle,capacity,ir\n1,2,5\n2,5\n3,2,5\n", "a.csv:3: the row has 2 fields"},
      {"cycle,capacity\n1,2\n2,1,9\n", "a.csv:3: the row has 3 fields"},
      {"cycle,capacity\n1,2\nsecond batch\n2,2\n", "a.csv:3: \"second batch\""},
      {"cell,cycle,capacity\nx,1,2\nx,1,3\n", "a.csv:3: cycle 1 of cell \"x\" comes again"},
      {"cell,cycle,capacity\nx,1,2\n,2,3\n", "a.csv:3: \"cell\" is empty"},
      {"cycle,capacity\n", "a.csv: has a header but no rows"},
      {"404: Not Found", "a.csv: has no rows"},
      {"cell,cycle,rul,batteryrul_format\nx,1,5,2\n", "newer batteryrul"}};
  for (const auto& [text, message] : cases) EXPECT_THAT(refusal(text), HasSubstr(message));
}

TEST(CycleTable, AmbiguityNamesTheOptionThatSettlesIt) {
  const std::string tabs = "cycle\tcapacity (Ah)\n1\t1,856\n2\t1,846\n";
  EXPECT_THAT(refusal(tabs), HasSubstr("--decimal comma"));
  EXPECT_EQ(column(only_cell(tabs, R"({"decimal": "comma"})"), "capacity_ah"),
            (Values{1.856, 1.846}));
  EXPECT_THAT(refusal("cycle\tcapacity (Ah)\n1\t1.85\n2\t1,846\n"), HasSubstr("a.csv:3:"));
  EXPECT_THAT(refusal("cycle,capacity\n1,1850\n"), HasSubstr("--unit capacity=mAh"));
  EXPECT_THAT(refusal("cycle,capacity,Capacity\n1,2,3\n"), HasSubstr("ambiguous"));
}

TEST(ReadOptions, ResolvedSectionReadsBackTheSame) {
  const auto resolved = [](const Json& given) {
    Options options(given, "data");
    ReadOptions::read(options);
    options.finish();
    return options.resolved();
  };
  const Json once =
      resolved(Json::parse(R"({"eol_ah": 1.4, "units": {"time": "h"}, "delimiter": "tab"})"));
  EXPECT_EQ(resolved(once), once);
  EXPECT_TRUE(once["eol_fraction"].is_null());
}

}  // namespace
}  // namespace batteryrul::data
