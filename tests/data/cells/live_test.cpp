#include "data/reading.h"

namespace batteryrul::data {
namespace {

/// The header, and the rows from `first` to before `end`, of which the first is row 1.
std::string export_of(const std::string& text, size_t first, size_t end) {
  std::istringstream lines(text);
  std::string part;
  size_t row = 0;
  for (std::string line; std::getline(lines, line); ++row) {
    if (row == 0 || (row >= first && row < end)) part += line + "\n";
  }
  return part;
}

TEST(Live, AFileMayEndAnywhereInItsLastRow) {
  const std::string table =
      "cell,cycle,capacity,note\n\"a b\",1,2,x\n\"a b\",2,1.99,x\n\"a b\",3,1.98,x";
  const std::string curves = arbin_text({2, 1.9});
  for (const std::string& text : {table, curves.substr(0, curves.size() - 1)}) {
    for (size_t end = text.rfind('\n') + 2; end < text.size(); ++end) {
      const Values capacities = column(only_cell(text.substr(0, end)), "capacity_ah");
      ASSERT_GE(capacities.size(), 2) << text.substr(text.rfind('\n'), end - text.rfind('\n'));
      EXPECT_NEAR(capacities[0], 2, 1e-6);
    }
  }
  EXPECT_THAT(read_text("cycle,capacity\n1,2\n2").notes,
              Contains(HasSubstr("still being written")));
}

TEST(Live, WeeklyExportsOfCyclesAreOneCell) {
  const std::string text = capacity_table(fading(90, 0.002));
  const std::string week = export_of(text, 1, 30);
  for (const test::Members& files : std::vector<test::Members>{
           {{"x_week1.csv", week}, {"x_week2.csv", export_of(text, 1, 60)}, {"x_week3.csv", text}},
           {{"x_2024-01-05.csv", week + "30,0.4\n"}, {"x_2024-01-12.csv", export_of(text, 20, 99)}},
           {{"week1/x.csv", week}, {"week2/x.csv", export_of(text, 25, 99)}},
           {{"x.csv", week}, {"x (1).csv", text}}}) {
    const Dataset read = read_folder(files);
    ASSERT_THAT(names_of(read.cells), ElementsAre("x")) << files[0].first;
    EXPECT_EQ(column(read.cells[0], "capacity_ah"), fading(90, 0.002)) << files[0].first;
  }
  EXPECT_EQ(read_folder({{"x_week1.csv", week}, {"x_week2.csv", capacity_table(fading(90, 0.003))}})
                .cells.size(),
            2);
}

TEST(Live, AnExportThatCountsFromOneAgainGoesOnIfItsCapacityDoes) {
  const Values all = fading(60, 0.002);
  const Dataset read =
      read_folder({{"x_week1.csv", capacity_table({all.begin(), all.begin() + 30})},
                   {"x_week2.csv", capacity_table({all.begin() + 30, all.end()})}});
  EXPECT_EQ(column(read.cells.at(0), "capacity_ah"), all);
  EXPECT_EQ(read.cells.at(0).cycles().back(), 60);
}

TEST(Live, WeeklyExportsOfCurvesAreOneCellWhereverTheyAreCut) {
  const Values capacities = {2, 1.98, 1.96, 1.94, 1.92, 1.9};
  const std::string text = arbin_text(capacities);
  const size_t rows = std::ranges::count(text, '\n');
  for (size_t cut = rows / 2; cut < rows - 9; cut += 23) {
    for (const size_t start : {size_t{1}, cut - rows / 3}) {
      const Dataset read = read_folder({{"x_week1.csv", export_of(text, 1, cut)},
                                        {"x_week2.csv", export_of(text, start, rows)}});
      ASSERT_THAT(names_of(read.cells), ElementsAre("x")) << cut << " " << start;
      EXPECT_THAT(column(read.cells[0], "capacity_ah"), near(capacities)) << cut << " " << start;
    }
  }
}

TEST(Severson, ATestThatGoesOnInTheSecondBatchIsJoinedOrWarnedOf) {
  const auto batch = [](const char* cell, int cycles, double first_ah, double last_ah) {
    std::string text = "cell,cycle_life,cycle,QD,Tavg\n";
    for (int cycle = 1; cycle <= cycles; ++cycle)
      text += concat(cell, ",", cycles + 1, ",", cycle, ",",
                     std::lerp(first_ah, last_ah, 1.0 * cycle / cycles), ",30\n");
    return text;
  };
  const std::string second = batch("late", 208, 0.972, 0.881);
  EXPECT_THAT(read_text(second).warnings, ElementsAre(HasSubstr("first batch")));
  const Dataset both =
      read_folder({{"1.csv", batch("early", 1225, 1.08, 0.975)}, {"2.csv", second}});
  ASSERT_THAT(names_of(both.cells), ElementsAre("early"));
  EXPECT_EQ(both.cells[0].end_of_life, 1434);
  EXPECT_THAT(both.warnings, testing::IsEmpty());
}

}  // namespace
}  // namespace batteryrul::data
