#include "batteryrul/tables/table.h"

#include <cmath>
#include <sstream>

#include "support/scratch.h"

namespace batteryrul::tables {
namespace {

std::string written(const std::string& text, Format format) {
  std::ostringstream out;
  write_table(out, {{"cell", "mae"}, {{text, 1.23456789}, {"b", NAN}}}, format);
  return out.str();
}

TEST(Table, CsvKeepsDigitsAndDisarmsFormulas) {
  EXPECT_EQ(written("=1+1", Format::kCsv), "cell,mae\n'=1+1,1.23456789\nb,\n");
  EXPECT_EQ(csv_line({"a \"b\", c", -2.0, int64_t{3}}), "\"a \"\"b\"\", c\",-2,3\n");
}

TEST(Table, NamesStayTextInEveryFormat) {
  using testing::HasSubstr;
  EXPECT_THAT(written("a|<b>_", Format::kMarkdown), HasSubstr(R"(a\|\<b\>\_)"));
  EXPECT_THAT(written("\\x&_", Format::kLatex), HasSubstr(R"(\textbackslash{}x\&\_)"));
  EXPECT_THAT(written("\x1b[2J", Format::kTable), HasSubstr("\\x1b[2J"));
  EXPECT_THAT(written("\"", Format::kJson), HasSubstr(R"("cell": "\"")"));
}

TEST(Table, PlainTextAlignsNumbersToTheRight) {
  EXPECT_EQ(written("é", Format::kTable), "cell     mae\né     1.2346\nb\n");
}

TEST(Table, AFittedTableWrapsTextAndMovesColumnsButLosesNothing) {
  const Table table{{"cell", "note", "a_long_measure", "another_measure"},
                    {{"a", "one two three four five six seven", 1.5, 2.5}}};
  std::ostringstream out;
  write_fitted(out, table, 45);
  EXPECT_EQ(out.str(),
            "cell  note                     a_long_measure\n"
            "a     one two three four five             1.5\n"
            "      six seven\n"
            "\n"
            "cell  another_measure\n"
            "a                 2.5\n");
}

}  // namespace
}  // namespace batteryrul::tables
