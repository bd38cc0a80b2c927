#include <cmath>

#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "support/scratch.h"

namespace batteryrul::io {
namespace {

double number_or_nan(std::string_view text, char decimal) {
  return parse_number(text, decimal).value_or(Number{NAN}).value;
}

TEST(Numbers, AreReadAsPeopleSpellThem) {
  const std::vector<std::tuple<const char*, char, double>> cases = {
      {"+1.5", '.', 1.5},       {" 1,5e-3 ", ',', 0.0015},
      {"\u22122", '.', -2},     {"1,234,567.5", '.', 1234567.5},
      {"1.234,5", ',', 1234.5}, {"1\u00a0234,5", ',', 1234.5},
      {"1'234.5", '.', 1234.5}, {"[[1.85]]", '.', 1.85},
      {"(2.5)", '.', -2.5},     {"2.5-", '.', -2.5},
      {".5", '.', 0.5},         {"95 %", '.', 95}};
  for (const auto& [text, decimal, value] : cases)
    EXPECT_EQ(number_or_nan(text, decimal), value) << text;
}

TEST(Numbers, NearMissesAreRefused) {
  for (const char* text : {"1,2,3", "1,23", "0,123", "12 34", "1.2.3", "1e", "1e999", "0x10", "--1",
                           "1.5x", "1,234,56"}) {
    EXPECT_FALSE(parse_number(text, '.')) << text;
  }
}

TEST(Numbers, OneGroupOfThousandsHasAnotherReading) {
  EXPECT_EQ(parse_number("1,234", '.').value_or(Number{}).other_reading, 1.234);
  EXPECT_FALSE(parse_number("1,234.5", '.').value_or(Number{}).other_reading);
}

TEST(Durations, AreReadInEachCyclersSpelling) {
  for (const char* text :
       {"1d 02:03:04.5", "  1d  2:03:04,5", "26:03:04.500", "1.02:03:04.5", "1 days 02:03:04.5",
        "1 day, 2:03:04.5", "1-02:03:04.5", "26:03:04:500", "1:02:03:04.5", "1563:04.5"}) {
    EXPECT_EQ(parse_duration(text), 93784.5) << text;
  }
  for (const char* text : {"12", "1:", "1:99:00", "2024-01-02 03:04:05", "1x 02:03:04"}) {
    EXPECT_FALSE(parse_duration(text)) << text;
  }
}

TEST(Dates, ClearSpellingsHaveOneReading) {
  // date -u -d '2008-04-02 15:25:41' +%s
  constexpr double kExpected = 1207149941;
  for (const char* text :
       {"2008-04-02 15:25:41", "2008/4/2 15:25:41.000", "2008-04-02T15:25:41Z",
        "2008-04-02T17:25:41+02:00", "02 Apr 2008, 15:25:41", "April 2nd, 2008 3:25:41 PM",
        "2-Apr-08 15:25:41", "Wed Apr  2 15:25:41 2008", "20080402 152541"}) {
    const Date date = parse_date(text).value_or(Date{});
    EXPECT_EQ(date.month_first, kExpected) << text;
    EXPECT_EQ(date.day_first, kExpected) << text;
  }
}

TEST(Dates, DoubtfulSpellingsKeepBothReadings) {
  const Date both = parse_date("01/02/2024").value_or(Date{});
  EXPECT_EQ(both.day_first - both.month_first, 30 * 86400.0);
  EXPECT_TRUE(std::isnan(parse_date("13.02.2024 10:00").value_or(Date{}).month_first));
  for (const char* text : {"31/31/2024", "12:30:05", "cell 1", "2024-02-30", "1.5"}) {
    EXPECT_FALSE(parse_date(text)) << text;
  }
}

TEST(Names, SnakeCaseSpellsUnitsInAscii) {
  EXPECT_EQ(snake_case(" Decrement 3.6-3.4V (s)"), "decrement_3_6_3_4v_s");
  EXPECT_EQ(snake_case("I/µA"), "i_ua");
  EXPECT_EQ(snake_case("T (°C)"), "t_c");
}

TEST(Names, NumbersSortByValue) {
  EXPECT_TRUE(natural_less("cell2", "cell10"));
  EXPECT_FALSE(natural_less("cell10", "cell2"));
  EXPECT_TRUE(natural_less("a1", "a1b"));
  EXPECT_NE(natural_less("a01", "a1"), natural_less("a1", "a01"));
}

}  // namespace
}  // namespace batteryrul::io
