#include "workspace.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

class AssessCommand : public Workspace {
 protected:
  void run_until(const char* cycles) const {
    succeed({"simulate", "--cells", "16", "--cycles", cycles, "--out", scratch / "cells",
             "--conditions", scratch / "matrix.csv"});
  }

  Arguments assess(const Arguments& more) const {
    Arguments arguments = {"assess", "--data", scratch / "cells", "--conditions",
                           scratch / "matrix.csv"};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return arguments;
  }
};

TEST_F(AssessCommand, EachOutputServesTheNextWeek) {
  run_until("400");
  EXPECT_EQ(
      succeed(assess({"--spec", "800", "--out", scratch / "a.csv", "--out", scratch / "a.xlsx"}))
          .out,
      "");
  EXPECT_THAT(scratch.read("a.csv"),
              testing::StartsWith(
                  "cell,state,cycle,soh,end_of_life,end_of_life_lower,end_of_life_upper,p_pass,"
                  "verdict,knee,threshold,spec,note,supplier,temperature_c\n"));
  run_until("600");
  const auto since = [&](const char* file) {
    return succeed(assess({"--spec", "800", "--since", scratch / file, "--out", scratch / "b.html",
                           "--format", "csv"}));
  };
  const Outcome later = since("a.csv");
  EXPECT_THAT(later.err, HasSubstr("Since a.csv, newly spent"));
  for (const Outcome& each : {later, since("a.xlsx")}) {
    EXPECT_THAT(record_with(each.out, {{"cell", "simulated_008"}})["change"],
                testing::ContainsRegex("now spent; continue became failed; life 2.% shorter"));
  }
  for (const char* words : {"Since a.xlsx", "SOH is relative to each cell&#39;s first capacity",
                            "Survival", "Life against supplier"})
    EXPECT_THAT(scratch.read("b.html"), HasSubstr(words));
  expect_refusal(assess({"--since", scratch / "matrix.csv"}), "has no column \"state\"");
}

TEST_F(AssessCommand, WrongFlagsAreRefusedAndNoInputIsReplaced) {
  run_until("100");
  expect_refusal(assess({"--out", scratch / "matrix.csv"}), "is a file that is read");
  expect_refusal(assess({"--out", scratch / "cells/week.csv"}), "is in a folder that is read");
  expect_refusal(assess({"--out", scratch / "week.pdf"}), "but only .csv");
  expect_refusal(assess({"--spec", "-5"}), "--spec must be");
  expect_refusal(assess({"--spec", "5", "--confidence", "95"}), "such as 0.95");
  expect_refusal(assess({"--by", "all", "--b-life", "100"}), "--b-life takes");
  expect_refusal(assess({"--by", "suplier"}), "did you mean supplier");
  succeed(train_command("run"));
  expect_refusal({"assess", scratch / "run", "--data", scratch / "cells"},
                 "needs the pretrained model");
}

TEST_F(AssessCommand, ARunOfTheFirstDesignServesToo) {
  const std::string run = source_path("tests/experiment/runs/format_3");
  scratch.write("young.csv", fleet_csv(3, 12).substr(0, fleet_csv(3, 12).find("c0,7")));
  auto row = csv_records(succeed({"assess", run, "--data", scratch / "young.csv", "--spec", "9",
                                  "--format", "csv"})
                             .out)
                 .at(0);
  EXPECT_EQ(
      row["end_of_life"],
      csv_records(succeed({"predict", run, "--data", scratch / "young.csv", "--format", "csv"}).out)
          .at(0)["end_of_life"]);
  EXPECT_NEAR(std::stod(row["p_pass"]), 0.5, 0.5);
}

TEST_F(AssessCommand, ASweepReplaysTheSetsThatItNames) {
  for (const char* lab : {"1", "2"})
    succeed(
        {"simulate", "--cells", "5", "--seed", lab, "--out", scratch / concat("labs/lab", lab)});
  scratch.write(
      "s.json",
      R"({"config": "pretraining", "seeds": [0], "replay": ["lab2"], "measures": ["error"],
      "set": {"data.paths": ["labs"], "task.episodes": 3000, "train.batch": 32}})");
  succeed({"sweep", scratch / "s.json", "--out", scratch / "out"});
  auto row = csv_records(scratch.read("out/s.csv")).at(0);
  EXPECT_EQ(row["best_naive"], "line");
  EXPECT_LT(std::stod(row["ours"]), std::stod(row["best_naive_value"]));
}

}  // namespace
}  // namespace batteryrul::test
