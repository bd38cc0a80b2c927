#include "files/cycler.h"
#include "support/command.h"

namespace batteryrul {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;

std::string fading_curves() {
  return test::text_of(
      test::grid_of(test::run_cycler({2, 1.9, 1.8, 1.7, 1.3, 1.2}), test::arbin_spec()));
}

TEST(Prepare, OutputReadsBackUnchanged) {
  const test::Scratch scratch;
  scratch.write("in/=1+1.csv", fading_curves());
  scratch.write("in/young.csv", "cycle,discharge_capacity,qd,T\n1,1.5,7,\n2,1.5,7,3\n");
  scratch.write("in/named.csv",
                "cell,cycle,rul\n\" a,\"\"b\",1,5\n'quoted,1,4\n007,1,3\n-1,1,3\n#3,1,2\nNA,1,2\n");
  const test::Outcome first =
      test::run_program({"prepare", scratch / "in", "--nominal-ah", "2", "--eol-fraction", "0.7",
                         "--eol-run", "2", "--out", scratch / "out.csv"});
  ASSERT_EQ(first.status, 0) << first.err;
  const std::string table = scratch.read("out.csv");
  EXPECT_THAT(table,
              AllOf(testing::StartsWith("cell,cycle,capacity_ah,soh,rul,temperature_mean_c,"),
                    HasSubstr("\n'=1+1,1,2,1,4,"), HasSubstr("\nyoung,2,1.5,0.75,,")));
  EXPECT_EQ(test::run_program({"prepare", scratch / "out.csv"}).out, table);
}

TEST(Prepare, AWorkbookIsARealOneInWhichNamesStayText) {
  const test::Scratch scratch;
  const std::string in =
      scratch.write("in.csv", "cell,days,capacity\n=1+1,0,2\n=1+1,30,1.5\n007,0,2\n007,30,1.9\n");
  const test::Outcome wrote = test::run_program({"prepare", in, "--out", scratch / "out.xlsx"});
  ASSERT_EQ(wrote.status, 0) << wrote.err;
  EXPECT_THAT(scratch.read("out.xlsx"), testing::StartsWith("PK"));
  EXPECT_EQ(test::run_program({"prepare", scratch / "out.xlsx"}).out,
            test::run_program({"prepare", in}).out);
}

TEST(Prepare, AnExtensionThatIsNotWrittenIsRefused) {
  const test::Scratch scratch;
  const std::string in = scratch.write("in.csv", "cycle,capacity\n1,2\n");
  for (const auto& [command, flag] : {std::pair("prepare", "--out"), {"inspect", "--plot"}}) {
    const test::Outcome outcome = test::run_program({command, in, flag, scratch / "out.pdf"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("does not write .pdf"));
    EXPECT_FALSE(std::filesystem::exists(scratch / "out.pdf"));
  }
}

TEST(Prepare, AFileThatIsPassedOverIsAWarningEvenWhenQuiet) {
  const test::Scratch scratch;
  scratch.write("in/a.csv", "cycle,capacity\n1,2\n");
  const std::string pickle = scratch.write("in/b.pkl", "\x80\4x");
  EXPECT_THAT(test::run_program({"-q", "prepare", scratch / "in"}).err,
              HasSubstr("warning: passed over b.pkl"));
  EXPECT_THAT(
      test::run_program({"prepare", pickle}).err,
      HasSubstr(":\n    import numpy as np, pandas as pd\n    pd.DataFrame(pd.read_pickle('"));
}

TEST(Prepare, FlagsNameColumnsUnitsAndTheWindow) {
  const test::Scratch scratch;
  const test::Outcome named =
      test::run_program({"prepare", "--column", "cycle=k", "--column", "capacity=out", "--unit",
                         "capacity=mAh", scratch.write("a.csv", "k,out\n4,1500\n")});
  EXPECT_EQ(named.out, "cell,cycle,capacity_ah,soh,rul\na,4,1.5,1,\n");
  const test::Outcome window = test::run_program(
      {"prepare", "--partial-charge-v", "3.4,4.2", scratch.write("b.csv", fading_curves())});
  EXPECT_NEAR(std::stod(test::csv_records(window.out).at(0).at("partial_charge_ah")), 1.8, 1e-9);
}

TEST(Prepare, BadInputLeavesTheOutputAlone) {
  const test::Scratch scratch;
  const std::string good = scratch.write("good.csv", "cycle,capacity\n1,2\n");
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases = {
      {{scratch.write("bad.csv", "cycle,capacity\n1,2\n2,x\n")}, "bad.csv:3:"},
      {{scratch / "absent.csv"}, "no data at"},
      {{"nasa", "--data-dir", scratch.path()}, "batteryrul fetch nasa"},
      {{good}, "one of the files that were read"},
      {{good, "--eol-fraction", "80"}, "eol_fraction"}};
  for (auto [arguments, message] : cases) {
    arguments.insert(arguments.begin(), {"prepare", "--out", good});
    const test::Outcome outcome = test::run_program(arguments);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
  EXPECT_EQ(scratch.read("good.csv"), "cycle,capacity\n1,2\n");
}

TEST(Inspect, ShowsLayoutColumnsCellsNotesAndRanking) {
  const test::Scratch scratch;
  scratch.write("lab/old.csv", fading_curves());
  scratch.write("lab/new.csv", "cycle,capacity,up,mixed\n1,2,1,2\n2,1.99,2,1\n3,1.98,3,3\n");
  scratch.write("lab/README.md", "Ours.");
  const test::Outcome outcome =
      test::run_program({"inspect", "lab", "--data-dir", scratch.path(), "--eol-run", "2"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(
      outcome.out,
      AllOf(HasSubstr("Layout: curves (UTF-8, commas)"),
            ContainsRegex("Current\\(A\\) +current, read in A"),
            ContainsRegex("old +6 +2 +1.2 +█▇▆▅▂▁ +1.6 +5\n"), ContainsRegex("new +3 .* censored"),
            HasSubstr("passed over README.md"), ContainsRegex("\nup +-1 .*\nmixed +-0.5 ")));
}

}  // namespace
}  // namespace batteryrul
