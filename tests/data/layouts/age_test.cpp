#include "data/reading.h"

namespace batteryrul::data {
namespace {

/// Check-ups whose life ends at the age 250.
std::string check_ups_under(const std::string& header) {
  return header + ",Capacity (Ah)\n0,2\n100,1.85\n200,1.7\n300,1.5\n400,1.3\n";
}

TEST(Age, ADurationCountsDaysFromTheStartOfTheTest) {
  const Dataset read = read_text(
      "Time (h),Capacity (Ah)\n7 days 00:00:00,2\n14 days 12:00:00,1.9\n28 days 06:00:00,1.8\n");
  EXPECT_THAT(read.cells.at(0).cycles(), testing::ElementsAre(7, 14.5, 28.25));
  EXPECT_EQ(read.cells[0].age_unit, "days");
}

TEST(Age, IsFoundByTheWordsOfItsHeader) {
  const test::Members headers = {{"Cycle (N)", ""},
                                 {"Cycles completed", ""},
                                 {"N_cyc", ""},
                                 {"Zyklenzahl", ""},
                                 {"Nombre de cycles", ""},
                                 {"TotalCyclesRun", ""},
                                 {"循环周次", ""},
                                 {"Eq. full cycles", "EFC"},
                                 {"EFC count", "EFC"},
                                 {"Days in storage", "days"},
                                 {"Lagerzeit (Tage)", "days"},
                                 {"Operating hours", "hours"},
                                 {"Time (h)", "hours"},
                                 {"Odometer [km]", "km"},
                                 {"Mileage", "km"},
                                 {"Cumulative energy (kWh)", "kWh"}};
  for (const auto& [header, unit] : headers) {
    const Dataset read = read_text(check_ups_under(header));
    EXPECT_EQ(read.cells[0].cycles().back(), 400) << header;
    EXPECT_EQ(read.cells[0].age_unit, unit) << header;
    EXPECT_THAT(read.warnings, testing::IsEmpty()) << header;
  }
}

TEST(Age, CyclesOutrankTheNumberOfACheckUpAndTheTime) {
  const Cell cell =
      only_cell("RPT,Days,Cycles done,Capacity\n1,0,0,2\n2,7,100,1.7\n3,14,200,1.5\n");
  EXPECT_EQ(cell.end_of_life, 150);
}

TEST(Age, ARisingColumnIsNeverUsedOrLeftInSilence) {
  const Dataset first = read_text(check_ups_under("x"));
  EXPECT_EQ(first.cells[0].end_of_life, 250);
  EXPECT_THAT(first.warnings, ElementsAre(HasSubstr("taken as the age")));
  const std::string text = "T,capacity,x\n25,2,0\n24,1.9,100\n25,1.8,200\n24,1.7,300\n";
  EXPECT_THAT(read_text(text).warnings, ElementsAre(HasSubstr("--column age='x'")));
  EXPECT_THAT(read_text(text, R"({"columns": {"age": "none"}})").warnings, testing::IsEmpty());
}

TEST(Age, MayBeWordedOrInThousands) {
  const auto ages = [](const char* header, const char* a, const char* b, const char* c) {
    return only_cell(concat(header, ",soh\n", a, ",1\n", b, ",0.9\n", c, ",0.7\n")).cycles();
  };
  EXPECT_EQ(ages("Point", "Week 0", "Week 4", "Week 8"), (Values{0, 4, 8}));
  EXPECT_EQ(ages("EFC", "BOL", "100", "200"), (Values{0, 100, 200}));
  EXPECT_EQ(ages("Mileage (x1000 km)", "0", "15", "30"), (Values{0, 15000, 30000}));
  EXPECT_EQ(ages("Date", "Jan 2022", "Feb 2022", "Mar 2022"), (Values{0, 31, 59}));
  EXPECT_EQ(ages("Date", "2022-01", "2022-02", "2022-03"), (Values{0, 31, 59}));
  EXPECT_EQ(ages("Test date", "20220115", "20220215", "20220315"), (Values{0, 31, 59}));
  EXPECT_EQ(ages("Year", "2020", "2021", "2022"), (Values{0, 366, 731}));
  EXPECT_EQ(ages("Cycle,EFC", "1,0", "2,100", "3,200"), (Values{0, 100, 200}));
  EXPECT_EQ(ages("Cycle,EFC", "1,0.9", "2,1.8", "3,2.7"), (Values{1, 2, 3}));
}

TEST(Age, CheckUpsThatAreTakenForCyclesGetAWarningIfTheyEndLow) {
  EXPECT_THAT(read_text("cycle,soh\n1,1\n2,0.94\n3,0.89\n4,0.84\n5,0.79\n6,0.74\n").warnings,
              ElementsAre(HasSubstr("ends below the threshold")));
}

TEST(Age, DatesAreDaysSinceEachCellsFirst) {
  const Dataset read = read_text(
      "cell,measured,soh\na,20/01/2024,1\nb,01/03/2024,1\na,09/02/2024,0.9\na,29/02/2024,0.7\nb,11/"
      "03/2024,0.95\n");
  EXPECT_EQ(read.cells[0].cycles(), (Values{0, 20, 40}));
  EXPECT_EQ(read.cells[1].cycles(), (Values{0, 10}));
  EXPECT_EQ(read.cells[0].end_of_life, 30);
  EXPECT_EQ(read.cells[0].age_unit, "days");
  EXPECT_EQ(only_cell("Date,soh\n2024-03-01,0.9\n2024-02-01,0.95\n2024-01-01,1\n").cycles(),
            (Values{0, 31, 60}));
  EXPECT_EQ(only_cell("Date,soh\n2024-01-01,1\n2024-02-01,\n2024-03-01,0.9\n").cycles(),
            (Values{0, 31, 60}));
  const std::string either = "Date,soh\n01/01/2024,1\n01/02/2024,0.9\n01/03/2024,0.7\n";
  EXPECT_THAT(refusal(either), HasSubstr("--date-order"));
  EXPECT_EQ(only_cell(either, R"({"date_order": "day_first"})").cycles(), (Values{0, 31, 60}));
}

}  // namespace
}  // namespace batteryrul::data
