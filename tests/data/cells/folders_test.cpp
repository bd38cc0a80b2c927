#include <cmath>

#include "data/reading.h"

namespace batteryrul::data {
namespace {

test::Grid rows_between(const test::Grid& grid, int from, int to) {
  test::Grid part = {grid.front()};
  part.insert(part.end(), grid.begin() + from, to < 0 ? grid.end() : grid.begin() + to);
  return part;
}

TEST(Folders, NamesTakeAsMuchOfThePathAsTellsThemApart) {
  const std::string text = capacity_table({2, 1.9});
  const Dataset data = read_folder({{"x/c1.csv", text},
                                    {"y/c1.csv", text},
                                    {"y/c2.csv.gz", test::packed(text)},
                                    {"z/d.csv", text},
                                    {"z/d.tsv", text},
                                    {"z/e.csv", text}});
  EXPECT_THAT(names_of(data.cells), ElementsAre("d.csv", "d.tsv", "e", "x/c1", "y/c1", "y/c2"));
}

TEST(Folders, FilesWithoutACellArePassedOverWithAWarning) {
  const Dataset data =
      read_folder({{"a.csv", capacity_table({2})},
                   {"README.md", "# Data"},
                   {"notes.txt", "Capacity\nwas measured in\n2024\nby us, mostly\n"},
                   {"cells.csv", "cell,chemistry,capacity\na,LFP,2\nb,NMC,3\n"},
                   {"started.csv", "cycle,capacity\n"},
                   {"empty.csv", ""},
                   {".DS_Store", "\1"}});
  EXPECT_THAT(names_of(data.cells), ElementsAre("a"));
  EXPECT_EQ(data.files.size(), 1);
  for (const char* name : {"README.md", "notes.txt", "cells.csv", "started.csv", "empty.csv"})
    EXPECT_THAT(data.warnings, Contains(HasSubstr(name)));
}

TEST(Folders, DamageIsAnErrorUnlessSkipped) {
  const std::string zip = test::zip_of({{"c.csv", "<html>"}, {"d.csv", capacity_table({2})}});
  const test::Members files = {
      {"a.csv", capacity_table({2})}, {"b.csv", "cycle,capacity\n1,x\n2,2\n"}, {"more.zip", zip}};
  EXPECT_THAT(test::input_error_of([&] { read_folder(files); }), HasSubstr("b.csv:2: "));
  const Dataset data = read_folder(files, R"({"skip_damaged": true})");
  EXPECT_THAT(names_of(data.cells), ElementsAre("a", "d"));
  EXPECT_THAT(data.warnings,
              AllOf(Contains(HasSubstr("b.csv")), Contains(HasSubstr("more.zip/c.csv"))));
}

TEST(Folders, NotesAreSummedUp) {
  test::Members files;
  for (int i = 0; i < 60; ++i) files.emplace_back(concat("c", i, ".csv"), capacity_table({2, NAN}));
  const Dataset data = read_folder(files);
  EXPECT_EQ(data.notes.size(), 3);
  EXPECT_THAT(data.notes, Contains(HasSubstr("60 in all 60 cells")));
}

TEST(Folders, LinksAndRepeatedPathsGiveACellOnce) {
  const test::Scratch scratch;
  const std::string file = scratch.write("a.csv", capacity_table({2}));
  std::filesystem::create_directory_symlink(scratch.path(), scratch / "loop");
  EXPECT_EQ(load({scratch.path(), file}, {}).cells.size(), 1);
}

TEST(Series, PartsAreOrderedByTheirDatesAndRepeatsDropped) {
  const Dataset data = read_folder({{"X_1_9_24.csv", arbin_text({1.9}, 9)},
                                    {"X_1_10_24.csv", arbin_text({1.8, 1.7}, 10)},
                                    {"X_1_20_24.csv", arbin_text({1.8}, 10)},
                                    {"X_1_30_24.csv", arbin_text({2}, 1)},
                                    {"Y_1_9_24.csv", arbin_text({3}, 9)}});
  EXPECT_THAT(names_of(data.cells), ElementsAre("X", "Y_1_9_24"));
  EXPECT_THAT(column(data.cells[0], "capacity_ah"), near({2, 1.9, 1.8, 1.7}));
  EXPECT_THAT(data.notes, Contains(HasSubstr("were merged with it")));
}

TEST(Series, UnrelatedNamesAreOneTestOnlyIfTimeAndFadeAgree) {
  const auto cells = [](const char* name, const Values& second, int day, const char* json = "{}") {
    return names_of(
        read_folder(
            {{"b.csv", arbin_text({2, 1.9, 1.8, 1.7, 1.6})}, {name, arbin_text(second, day)}}, json)
            .cells);
  };
  EXPECT_THAT(cells("a.csv", {1.6, 1.5}, 3), ElementsAre("lab"));
  EXPECT_THAT(cells("a.csv", {1.6, 1.5}, 3, R"({"cells_by": "file"})"), ElementsAre("a", "b"));
  EXPECT_THAT(cells("a.csv", {1.6, 1.5}, 1), ElementsAre("a", "b"));
  EXPECT_THAT(cells("a.csv", {2, 1.9}, 3), ElementsAre("a", "b"));
  EXPECT_THAT(cells("a.csv", {2, 1.9}, 3, R"({"cells_by": "folder"})"), ElementsAre("lab"));
  EXPECT_THAT(cells("cell7.csv", {1.6, 1.5}, 3), ElementsAre("b", "cell7"));
}

TEST(Series, DatesThatChangeTheOrderMustBeSettled) {
  const auto dated = [](double ah, const std::string& day) {
    test::Spec spec = test::arbin_spec();
    spec[1].second = [&](const test::Point& point) { return day + test::clock_text(point.time_s); };
    return test::text_of(test::grid_of(test::run_cycler({ah}), spec));
  };
  const test::Members files = {{"part1.csv", dated(2, "01/02/2024 ")},
                               {"part2.csv", dated(1.9, "02/01/2024 ")}};
  EXPECT_THAT(test::input_error_of([&] { read_folder(files); }), HasSubstr("--date-order"));
  EXPECT_THAT(
      column(read_folder(files, R"({"date_order": "day_first"})").cells.at(0), "capacity_ah"),
      near({1.9, 2}));
}

TEST(Series, ATestCutAnywhereGivesTheSameCycles) {
  const test::Grid grid = test::grid_of(test::run_cycler({2, 1.9}), test::arbin_spec());
  const Cell whole = only_cell(test::text_of(grid));
  for (int cut = 72; cut < 135; cut += 5) {
    const std::string book =
        test::workbook_of({{"Info", test::sheet_xml({{"Test report"}})},
                           {"Channel_1", test::sheet_xml(rows_between(grid, 1, cut))},
                           {"Channel_1_1", test::sheet_xml(rows_between(grid, cut, -1))},
                           {"Statistics", test::sheet_xml({{"Cycle", "Capacity"}, {"1", "9"}})}});
    const Dataset data = load_bytes("a.xlsx", book, {});
    ASSERT_EQ(data.cells.size(), 1);
    for (const char* name :
         {"capacity_ah", "cc_charge_time_s", "partial_charge_ah", "cc_discharge_time_s"}) {
      EXPECT_THAT(column(data.cells[0], name), near(column(whole, name)))
          << name << " cut at " << cut;
    }
  }
}

TEST(Series, ACorruptSheetIsDamageThoughAnotherHasCurves) {
  const std::string curves =
      test::sheet_xml(test::grid_of(test::run_cycler({2}), test::arbin_spec()));
  const std::string book =
      test::workbook_of({{"Channel_1", curves}, {"Channel_1_1", curves + "<row>"}});
  EXPECT_THAT(test::input_error_of([&] { load_bytes("a.xlsx", book, {}); }),
              HasSubstr("a.xlsx[Channel_1_1]: is a corrupt"));
}

TEST(Series, SheetsOfDifferentChannelsAreDifferentCells) {
  const auto sheet = [](double ah) {
    return test::sheet_xml(test::grid_of(test::run_cycler({ah}), test::arbin_spec()));
  };
  const Dataset data = load_bytes(
      "a.xlsx", test::workbook_of({{"Channel_1", sheet(2)}, {"Channel_2", sheet(3)}}), {});
  EXPECT_THAT(names_of(data.cells), ElementsAre("Channel_1", "Channel_2"));
}

TEST(Series, ACellGivenAsCurvesAndAsCyclesIsReadOnce) {
  const Dataset data = read_folder(
      {{"x_cycle_data.csv", capacity_table({2, 2})}, {"x_timeseries.csv", arbin_text({2, 1.9})}});
  ASSERT_THAT(names_of(data.cells), ElementsAre("x"));
  EXPECT_THAT(column(data.cells[0], "capacity_ah"), near({2, 1.9}));
}

TEST(Series, TablesOfOneCellAreJoinedOnlyIfTheirCyclesFollow) {
  const std::string first = "cell,cycle,capacity\nx,1,2\nx,2,2\n";
  EXPECT_EQ(read_folder({{"b.csv", first}, {"a.csv", "cell,cycle,capacity\nx,3,2\n"}})
                .cells.at(0)
                .cycles(),
            (Values{1, 2, 3}));
  EXPECT_THAT(names_of(read_folder({{"b.csv", first}, {"a.csv", first}}).cells),
              ElementsAre("a/x", "b/x"));
}

TEST(Nasa, MatFilesStateTheirCapacities) {
  const test::Scratch scratch;
  const Dataset data = read_folder(
      {{"all.zip",
        test::zip_of({{"B1.mat", test::nasa_mat(scratch / "m", {1.9, NAN, 0, 1.8}, true)}})}});
  const Cell& cell = data.cells.at(0);
  EXPECT_EQ(cell.cycles(), (Values{1, 4}));
  EXPECT_THAT(column(cell, "soh"), near({0.95, 0.9}));
  EXPECT_THAT(column(cell, "cc_charge_ah"), near({1.8, 1.8}));
  EXPECT_EQ(cell.threshold_ah, 1.4);
  EXPECT_THAT(data.notes, Contains(HasSubstr("empty or zero capacity were left out: 2 in B1")));
}

TEST(Nasa, MetadataPutsTestsTogether) {
  const test::Grid grid = test::grid_of(test::run_cycler({2}), test::arbin_spec());
  const Dataset data = read_folder(
      {{"metadata.csv",
        "type,battery_id,test_id,filename,Capacity\ndischarge,B1,2,3.csv,1.9\ncharge,B1,0,1.csv,\n"
        "impedance,B1,1,2.csv,\ndischarge,B1,3,4.csv,[]\ndischarge,B1,4,5.csv,1.8\ndischarge,B2,0,"
        "9.csv,1\n"},
       {"data/1.csv", test::text_of(rows_between(grid, 1, 45))},
       {"data/2.csv", "Sense_current,Battery_current\n(1+1j),(1+0j)\n"},
       {"data/3.csv", test::text_of(rows_between(grid, 45, -1))}});
  ASSERT_THAT(names_of(data.cells), ElementsAre("B1"));
  EXPECT_EQ(column(data.cells[0], "capacity_ah"), (Values{1.9, 1.8}));
  EXPECT_THAT(column(data.cells[0], "cc_charge_ah"), near({1.8, NAN}));
  EXPECT_THAT(data.warnings, Contains(AllOf(HasSubstr("files are absent"), HasSubstr("B2"))));
}

}  // namespace
}  // namespace batteryrul::data
