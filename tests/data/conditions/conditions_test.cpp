#include "data/conditions/condition_table.h"
#include "data/conditions/own_conditions.h"
#include "data/reading.h"

namespace batteryrul::data {
namespace {

std::vector<std::string> texts_of(const Conditions& conditions) {
  std::vector<std::string> texts;
  for (const Condition& each : conditions) texts.push_back(each.name + "=" + each.text);
  return texts;
}

ConditionTable table_of(const char* text) {
  ConditionTable table("m.csv", text);
  table.read_rows({});
  return table;
}

TEST(Conditions, AreReadAsPeopleSaveThem) {
  const ConditionTable table = table_of(
      "Test matrix, autumn\n\nSupplier;Cell ID;Temp;Rate;Lot;Status\n"
      "A;c1;25 °C;0,5;07;failed\nB;c2;−10 °C;n/a;7;running\n");
  EXPECT_THAT(texts_of(table.rows().at(0).conditions),
              ElementsAre("supplier=A", "temp=25", "rate=0.5", "lot=07"));
  EXPECT_THAT(texts_of(table.rows().at(1).conditions),
              ElementsAre("supplier=B", "temp=-10", "lot=7"));
  EXPECT_TRUE(std::isnan(table.rows().at(1).conditions.back().number));
  EXPECT_EQ(table.rows().at(0).ending.kind, Ending::Kind::kFailed);
  EXPECT_EQ(table.rows().at(1).ending.kind, Ending::Kind::kRunning);
}

TEST(Conditions, AWordAmongNumbersIsAGapWithAWarningAndATotalIsNoCell) {
  ConditionTable table("m.csv", "cell,t\na,15\nb,15C\nc,15 °C\nd,RT\nTotal,45\n");
  std::vector<Cell> cells = {{"a"}, {"b"}, {"c"}, {"d"}};
  EXPECT_THAT(table.apply_to(cells), ElementsAre(HasSubstr("\"RT\" is taken as not known")));
  EXPECT_EQ(cells[1].conditions, cells[0].conditions);
  EXPECT_EQ(cells[2].conditions, cells[0].conditions);
  EXPECT_TRUE(cells[3].conditions.empty());
  EXPECT_EQ(table.rows().size(), 4);
}

TEST(Conditions, NoneIsALabelAmongLabelsAndAGapAmongNumbers) {
  const ConditionTable table =
      table_of("cell,additive,ion,t\na,None,Na,none\nb,VC,Li,25\nc,n/a,NA,none\n");
  EXPECT_THAT(texts_of(table.rows().at(0).conditions), ElementsAre("additive=None", "ion=Na"));
  EXPECT_EQ(table.rows().at(1).conditions.back().number, 25);
  EXPECT_TRUE(table.rows().at(2).conditions.empty());
}

TEST(Conditions, FindTheirCellsByNamesThatDifferALittle) {
  ConditionTable table("m.csv", "cell,t\nCELL 01,1\nb.csv,2\n1-12,3\n");
  std::vector<Cell> cells = {{"cell_1"}, {"lab/b"}, {"11-2"}};
  EXPECT_THAT(table.apply_to(cells),
              ElementsAre(HasSubstr(R"(1 cell: "11-2" (the nearest is "1-12"))")));
  EXPECT_THAT(texts_of(cells[0].conditions), ElementsAre("t=1"));
  EXPECT_THAT(texts_of(cells[1].conditions), ElementsAre("t=2"));
  EXPECT_FALSE(table.rows().at(2).is_used);
  cells = {{"a"}};
  ConditionTable("m.csv", "cell,t\nnca/a,1\nnmc/a,2\n").apply_to(cells, "data/nmc/");
  EXPECT_THAT(texts_of(cells[0].conditions), ElementsAre("t=2"));
}

TEST(Conditions, AFaultyTableIsRefusedWithItsPlace) {
  const auto refusal_of = [](const char* text) {
    return test::input_error_of([&] { table_of(text); });
  };
  EXPECT_THAT(refusal_of("cell,t\na,25\nb,30\na,35\n"),
              HasSubstr("m.csv:4: cell \"a\" is listed in line 2"));
  EXPECT_THAT(refusal_of("thing,t\na,25\n"), HasSubstr("no column is named \"cell\""));
  EXPECT_EQ(table_of("cell,t\na,25\na,25.0\n").rows().size(), 1);
}

TEST(Conditions, ComeFromConstantColumnsUnlessTheyGiveTheLifeAway) {
  std::string text = "cell,cycle,capacity_ah,supplier,oven,total,drift\n";
  for (const int life : {20, 30, 40}) {
    for (int cycle = 0; cycle < life + 6; ++cycle) {
      text += concat("c", life, ",", cycle, ",", 2 - 0.4 * cycle / life, ",Acme,",
                     life == 20 ? 45 : 25, ",", life, ",", cycle % 3, "\n");
    }
  }
  std::vector<Cell> cells = read_text(text).cells;
  take_constant_columns(cells);
  EXPECT_THAT(drop_telling_conditions(cells), ElementsAre(HasSubstr("\"total\"")));
  EXPECT_THAT(texts_of(cells.at(0).conditions), ElementsAre("supplier=Acme", "oven=45"));
}

}  // namespace
}  // namespace batteryrul::data
