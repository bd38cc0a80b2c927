#include "batteryrul/io/walk.h"

#include <bit>
#include <cmath>
#include <map>

#include "batteryrul/core/random.h"
#include "batteryrul/io/limits.h"
#include "batteryrul/io/numbers.h"
#include "files/cycler.h"
#include "support/scratch.h"

namespace batteryrul::io {
namespace {

using test::Grid;
using testing::AllOf;
using testing::HasSubstr;

struct Collector : Visitor, RowSink {
  void table(const Place& place, const TableFormat& /*format*/, const ReadRows& read) override {
    open = &tables[place.shown()];
    read(*this);
  }
  void add(const Row& row) override {
    std::vector<std::string>& texts = open->emplace_back();
    for (const Field& field : row.fields) texts.emplace_back(field.text);
    lines.push_back(row.line);
  }
  void variables(const Place& /*place*/, const std::vector<MatValue>& found) override {
    mat = found;
  }
  void passed_over(const Place& place, const std::string& cause) override {
    causes[place.shown()] = cause;
  }
  void damaged(const Place& /*place*/, const std::string& message) override {
    throw InputError(message);
  }

  std::map<std::string, Grid> tables;
  Grid* open = nullptr;
  std::vector<int64_t> lines;
  std::vector<MatValue> mat;
  std::map<std::string, std::string> causes;
};

Collector walked(const std::string& name, const std::string& bytes,
                 const TextOptions& options = {}) {
  Collector collector;
  walk_bytes(name, bytes, options, collector);
  return collector;
}

std::string damage_of(const std::string& name, const std::string& bytes) {
  return test::input_error_of([&] { walked(name, bytes); });
}

std::string numbers_text(int rows) {
  Random random(1);
  std::string text = "a,b\n";
  for (int row = 0; row < rows; ++row) text += concat(row, ",", random.uniform(), "\n");
  return text;
}

TEST(Text, QuotesHoldDelimitersQuotesAndLineEnds) {
  Collector found = walked("a.csv", "a,b,c\r\n1, \"x,\"\"y\"\"\" ,5\" tab\r\n\r\n2,\"p\nq\",\r3,,");
  EXPECT_EQ(found.tables["a.csv"],
            (Grid{{"a", "b", "c"}, {"1", "x,\"y\"", "5\" tab"}, {"2", "p\nq", ""}, {"3", "", ""}}));
  EXPECT_THAT(found.lines, testing::ElementsAre(1, 2, 4, 6));
}

TEST(Text, DelimiterIsNotFooledByOtherMarks) {
  EXPECT_EQ(walked("a.csv", "a;b\n1,5;2,5\n1,5;2,5\n").tables["a.csv"][1],
            (Grid::value_type{"1,5", "2,5"}));
  EXPECT_EQ(walked("a.csv", "a,b\n1,\tx\n2,\ty\n").tables["a.csv"][1],
            (Grid::value_type{"1", "x"}));
  EXPECT_EQ(walked("a.csv", "a,b\n1,CC;CV\n2,CC;CV\n").tables["a.csv"][1],
            (Grid::value_type{"1", "CC;CV"}));
  EXPECT_EQ(walked("a.csv", "1,35\n1,34\n1,33\n").tables["a.csv"][0], (Grid::value_type{"1,35"}));
  EXPECT_EQ(walked("a.txt", "n Q (Ah)\n 1   2.5\n").tables["a.txt"],
            (Grid{{"n", "Q (Ah)"}, {"1", "2.5"}}));
}

TEST(Text, RowsSurviveEveryBlockBoundary) {
  Grid grid = {{"name", "n"}};
  for (int row = 0; row < 20000; ++row)
    grid.push_back({concat("é€𝄞", row % 7), std::to_string(row)});
  for (const char* encoding : {"UTF-8", "UTF-16"}) {
    Collector found = walked("a.csv", test::encoded(test::text_of(grid, ',', "\r\n"), encoding));
    EXPECT_TRUE(found.tables["a.csv"] == grid) << encoding;
    EXPECT_EQ(found.lines.back(), 20001);
  }
}

TEST(Text, ANumberFoundInSplittingIsThatOfTheFullParser) {
  struct Checker : Collector {
    void add(const Row& row) override {
      for (const Field& field : row.fields) {
        if (std::isnan(field.number)) continue;
        double value = NAN;
        EXPECT_TRUE(parse_plain_number(field.text, '.', value)) << field.text;
        EXPECT_EQ(std::bit_cast<uint64_t>(field.number), std::bit_cast<uint64_t>(value))
            << field.text;
        ++numbers;
      }
    }
    int numbers = 0;
  } checker;
  Random random(0);
  std::string text = "1,-0,.5,5.,-,.,1e3,--1, 2,9007199254740993\n";
  for (int field = 1; field <= 20000; ++field) {
    for (uint64_t left = random.below(20); left > 0; --left)
      text += "0123456789012345678.-"[random.below(21)];
    text += field % 10 == 0 ? '\n' : ',';
  }
  walk_bytes("a.csv", text, {.delimiter = ','}, checker);
  EXPECT_GT(checker.numbers, 5000);
}

TEST(Text, ReadingAheadGivesTheSameRowsAndThenTheFault) {
  const std::string text =
      numbers_text(60000) + std::string(200000, 'x') + ",\"y\"\n" + numbers_text(9);
  const Collector ahead = walked("a.csv", text, {.reads_ahead = true});
  const Collector alone = walked("a.csv", text);
  EXPECT_TRUE(ahead.tables == alone.tables && ahead.lines == alone.lines);

  Collector before_fault;
  EXPECT_THAT(test::input_error_of([&] {
                walk_bytes("a.csv", text + "\"open\n", {.reads_ahead = true}, before_fault);
              }),
              HasSubstr("a.csv:60013: a quote opens"));
  EXPECT_TRUE(before_fault.lines == alone.lines);

  struct Refuser : Collector {
    void add(const Row& /*row*/) override { throw NoData("unwanted"); }
  } refuser;
  walk_bytes("a.csv", text, {.reads_ahead = true}, refuser);
  EXPECT_EQ(refuser.causes["a.csv"], "unwanted");
}

TEST(Archives, SharesOfTheMembersMakeUpTheWhole) {
  const test::Scratch scratch;
  const auto file = scratch.write(
      "a.zip",
      test::zip_of(
          {{".hidden", "1"}, {"a.csv", "1\n"}, {"b.zip", test::zip_of({{"c.csv", "2\n"}})}}));
  ASSERT_EQ(count_members(file), 3);
  Collector shares;
  for (size_t first = 0; first < 3; ++first) {
    walk_file(file, {.first_member = first, .end_member = first + 1}, shares);
    EXPECT_EQ(shares.lines.size(), first);
  }
  EXPECT_TRUE(shares.causes.empty());
  EXPECT_EQ(count_members(scratch.write("book", test::workbook_of({{"s", ""}}))), 0);
}

TEST(Workbooks, XmlIsReadInEverySpellingAndAcrossBlocks) {
  const std::string row =
      "<x:row\n><!-- <c> --><x:c t = 'inlineStr' note=\"a>b\"><is><t>&lt;&#233;&#x4e2d;&amp;amp;"
      "<![CDATA[<&>]]></t></is></x:c ><c/><?skip <c>?><c><v>7</v></c></x:row>";
  std::string rows;
  for (int i = 0; i < 6000; ++i) rows += row + std::string(i % 7, ' ');
  EXPECT_TRUE(walked("a.xlsx", test::workbook_of({{"s", rows}})).tables["a.xlsx[s]"] ==
              Grid(6000, {"<\u00e9\u4e2d&amp;<&>", "", "7"}));
  for (const char* broken :
       {"<row></c>", "<row>", "<row r=1/>", "<row r=\"1/>", "<row r/>", "<row/ >", "<>", "<!-- ",
        "&x;", "& ", "&#;", "&#x110000;", "<!DOCTYPE a>"})
    EXPECT_THAT(damage_of("a.xlsx", test::workbook_of({{"s", broken}})), HasSubstr("corrupt"))
        << broken;
}

TEST(Text, EncodingCanBeNamed) {
  const std::string bytes = test::encoded("n,имя\n1,2\n", "KOI8-R");
  EXPECT_EQ(walked("a.csv", bytes, {.encoding = "KOI8-R"}).tables["a.csv"][0][1], "имя");
}

TEST(Archives, NestAndHideSystemFiles) {
  const std::string inner =
      test::zip_of({{"b.csv.gz", test::packed("x\n1\n")}, {"__MACOSX/._b.csv", "\1"}});
  Collector found = walked(
      "t.tar.gz", test::packed(test::tar_of({{"./d/in.zip", inner}, {"README.md", "# Hi"}})));
  EXPECT_EQ(found.tables,
            (std::map<std::string, Grid>{{"t.tar.gz/d/in.zip/b.csv.gz", {{"x"}, {"1"}}}}));
  EXPECT_THAT(found.causes["t.tar.gz/README.md"], HasSubstr("not a data file"));
  for (const char* filter : {"bzip2", "xz", "zstd"}) {
    EXPECT_EQ(walked("a", test::packed("x\n1\n", filter)).tables["a"].size(), 2) << filter;
  }
}

TEST(Archives, EveryCutAndFlippedBitIsFoundOrHarmless) {
  const std::string text = numbers_text(200);
  const Grid rows = walked("a.csv", text).tables["a.csv"];
  const test::Members files = {{"a.csv.gz", test::packed(text)},
                               {"a.zip", test::zip_of({{"a.csv", text}})},
                               {"a.tar.gz", test::packed(test::tar_of({{"a.csv", text}}))},
                               {"a.xlsx", test::workbook_of({{"S", test::sheet_xml(rows)}})}};
  for (const auto& [name, bytes] : files) {
    for (size_t at = 0; at < bytes.size(); at += 53) {
      EXPECT_THAT(damage_of(name, bytes.substr(0, at)), HasSubstr(name)) << at;
      std::string flipped = bytes;
      flipped[at] ^= 4;
      try {
        for (const auto& table : walked(name, flipped).tables)
          EXPECT_TRUE(table.second == rows) << name << at;
      } catch (const InputError& error) {
        EXPECT_THAT(error.what(), HasSubstr(name));
      }
    }
  }
}

TEST(Archives, TarCutBetweenFilesIsTruncated) {
  const std::string tar = test::tar_of({{"a.csv", "x\n1\n"}, {"b.csv", "x\n2\n"}});
  EXPECT_EQ(walked("t.tar", tar).tables.size(), 2);
  EXPECT_THAT(damage_of("t.tar", tar.substr(0, 1024)), HasSubstr("truncated"));
  EXPECT_THAT(damage_of("t.tar", "?" + tar.substr(1)), HasSubstr("corrupt"));
}

TEST(Workbooks, SharedStringsAndSkippedCellsLandInTheirColumns) {
  const std::string book = test::workbook_of(
      {{"S",
        "<row r='3'><c r='B3' t='s'><v>1</v></c><c r='D3'><f>1+1</f><v>2</v></c><c "
        "r='E3'/></row>"}},
      "<si><t>no</t></si><si><r><t>Cy</t></r><r><t>cle</t></r><rPh><t>aid</t></rPh></si>");
  Collector found = walked("a.xlsx", book);
  EXPECT_EQ(found.tables["a.xlsx[S]"], (Grid{{"", "Cycle", "", "2"}}));
  EXPECT_EQ(found.lines.front(), 3);
}

TEST(MatFiles, TruncationIsFoundWhereverItFalls) {
  const test::Scratch scratch;
  for (const bool compressed : {false, true}) {
    const std::string bytes = test::nasa_mat(scratch / "a.mat", {2}, compressed);
    EXPECT_EQ(walked("a.mat", bytes).mat.at(0).name, "B0001");
    for (size_t at = 12; at < bytes.size(); at += 29) {
      EXPECT_THAT(damage_of("a.mat", bytes.substr(0, at)), HasSubstr("truncated")) << at;
    }
  }
}

TEST(Impostors, AreNamedForWhatTheyAre) {
  const std::vector<std::tuple<std::string, std::string, std::string>> cases = {
      {"a.csv", "\n<!DOCTYPE html><html>", "HTML"},
      {"a.xlsx", "<html><body>404", "HTML"},
      {"a.csv", "version https://git-lfs.github.com/spec/v1\noid sha256:1\n", "Git LFS pointer"},
      {"a.csv",
       std::string("\x7f"
                   "ELF\2\1\1\0\0\0\3",
                   11),
       "binary"},
      {"a.zip", " \n", "empty"},
      {"a.csv", "a,b\n1,\"2\n", "quote"},
      {"a.csv", numbers_text(9000) + std::string(9, '\0'), "binary data follows"},
      {"a.xls", "\xd0\xcf\x11\xe0", "truncated"},
      {"a.mat", "MATLAB 7.3 MAT-file", "MAT 7.3"},
      {"a.xlsx", test::workbook_of({{"S", "<row><c></row>"}}), "corrupt workbook"}};
  for (const auto& [name, bytes, cause] : cases) {
    EXPECT_THAT(damage_of(name, bytes), AllOf(HasSubstr(name), HasSubstr(cause)));
  }
}

TEST(Limits, AreStatedWhenPassed) {
  EXPECT_THAT(damage_of("a.csv", "a\n" + std::string(kMaxLineBytes + 1, '1')),
              HasSubstr(":2: the line is past the limit"));
  EXPECT_THAT(damage_of("a.csv", "a" + std::string(kMaxColumns, ',')), HasSubstr("4096 columns"));
  std::string nested = "x\n1\n";
  for (int depth = 0; depth < kMaxArchiveDepth; ++depth) nested = test::packed(nested);
  EXPECT_EQ(walked("a.gz", nested).tables.size(), 1);
  EXPECT_THAT(damage_of("a.gz", test::packed(nested)), HasSubstr("nested archives"));
  const std::string block = test::packed(std::string(kMiB / 2, ' ') + "\n");
  std::string bomb = test::packed("x\n1\n");
  for (int i = 0; i < 200; ++i) bomb += block;
  EXPECT_THAT(damage_of("a.gz", bomb), HasSubstr("unpacks past the limit"));
  EXPECT_THAT(damage_of("a.zip", test::zip_of({{"a.csv", std::string(48 * kMiB, '1')}})),
              HasSubstr("unpacks past the limit"));
}

}  // namespace
}  // namespace batteryrul::io
