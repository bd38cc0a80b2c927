#include "batteryrul/core/statistics.h"
#include "cli/model/workspace.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

class Sweep : public Workspace {
 protected:
  // A folder whose name a shell would make something of.
  const std::string out = "it's {} $(false)";

  Arguments sweep_command(const std::string& keys, const Arguments& more = {}) const {
    Arguments arguments = {"sweep",
                           scratch.write("mine.json", R"({"config": "config.json", )" + keys + "}"),
                           "--out", scratch / out};
    arguments.insert(arguments.end(), more.begin(), more.end());
    return arguments;
  }

  std::string table() const { return scratch.read(out + "/mine.csv"); }
};

TEST_F(Sweep, TabulatesTheMedianOfItsSeedsAndTrainsNothingTwice) {
  scratch.write("paper.csv",
                "sweep,experiment,variant,cells,measure,value,source\n"
                "mine,a,mlp,all,mae,1000,made up\nmine,b,mlp,all,mae,0.001,made up\n");
  const Arguments command = sweep_command(
      R"("published": "paper.csv", "measures": ["mae"], "vary": {"model.kind": ["mlp"]},
         "experiments": [{"name": "a"}, {"name": "b"}])");
  EXPECT_THAT(succeed(command).err, HasSubstr("3 jobs to run"));
  std::vector<double> errors;
  for (const char* seed : {"0", "1", "2"}) {
    const Outcome alone = succeed(train_command(
        seed, {"--seed", seed, "--set", "model.kind=mlp", "--device", "cpu", "--format", "csv"}));
    errors.push_back(
        std::stod(record_with(alone.out, {{"role", "model"}, {"split", "test"}})["mae"]));
  }
  auto row = record_with(table(), {{"experiment", "a"}});
  EXPECT_EQ(std::stod(row["ours"]), median(errors));
  EXPECT_EQ(std::stod(row["highest"]), std::ranges::max(errors));
  EXPECT_THAT(row["best_naive"], testing::AnyOf("ridge", "mean_life_left"));
  EXPECT_EQ(row["reached"], "yes");
  EXPECT_EQ(record_with(table(), {{"experiment", "b"}})["reached"], "no");
  EXPECT_THAT(succeed(command).err, HasSubstr("0 jobs to run, and 3 finished"));

  Arguments quick = command;
  quick.emplace_back("--quick");
  EXPECT_THAT(succeed(quick).out, HasSubstr("QUICK"));
  EXPECT_THAT(scratch.read(out + "/mine.md"), HasSubstr("QUICK"));
  EXPECT_EQ(record_with(table(), {{"experiment", "a"}, {"mode", "quick"}})["reached"], "");

  scratch.write("cells.csv", fleet_csv(6, 70));
  expect_refusal(command, "differs from the data now given");
}

TEST_F(Sweep, AFailedJobIsNamedAndStopsNoOther) {
  const Outcome outcome = run_program(sweep_command(
      R"("seeds": [0], "set": {"train.optimizer": "sgd"}, "vary": {"train.lr": [1e30, 0.01]})",
      {"--jobs", "1"}));
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("lr=1e+30, seed 0: the loss turned NaN"));
  EXPECT_EQ(record_with(table(), {{"variant", "lr=0.01"}})["seeds"], "1");
  EXPECT_EQ(record_with(table(), {{"variant", "lr=1e+30"}})["ours"], "");
}

TEST_F(Sweep, JobsThatShareAProcessAreAsTheyWouldBeAlone) {
  Json variants = Json::array({{{"train.lr", 1e30}}, {{"label", "stranded"}}});
  for (int i = 0; i < 30; ++i)
    variants.push_back(
        {{"label", concat("v", i)}, {"data.eol_fraction", 0.81 + (i - i % 2) * 0.002}});
  for (int i = 2; i < std::ssize(variants); ++i) variants[i]["train.batch"] = 16 + i;
  const Outcome outcome = run_program(sweep_command(
      concat(R"("seeds": [0], "set": {"train.optimizer": "sgd"}, "vary": )", variants.dump()),
      {"--jobs", "1"}));
  EXPECT_THAT(outcome.err, HasSubstr("1 job gave no result"));
  EXPECT_EQ(record_with(table(), {{"variant", "stranded"}})["seeds"], "1");
  EXPECT_THAT(scratch.read(out + "/jobs/times.tsv"),
              testing::ContainsRegex("-v2-[^\n]*-v3-[^\n]*-v4-"));

  // The first reads its data as the job before it did, and the second in another way.
  int compared = 0;
  for (const auto& entry : std::filesystem::directory_iterator(scratch / (out + "/runs"))) {
    const std::string name = entry.path().filename();
    if (!name.starts_with("mine-v3-") && !name.starts_with("mine-v4-")) continue;
    succeed({"train", "--config", scratch / concat(out, "/jobs/", name, ".json"), "--out",
             scratch / name, "--threads", "1", "--device", "cpu"});
    EXPECT_EQ(scratch.read(name + "/predictions.csv"),
              scratch.read(concat(out, "/runs/", name, "/predictions.csv")));
    EXPECT_THAT(scratch.read(concat(out, "/jobs/", name, ".log")), HasSubstr(name));
    ++compared;
  }
  EXPECT_EQ(compared, 2);
}

TEST_F(Sweep, MissingDataGetsTheFetchCommandWhileTheRestRuns) {
  const Outcome outcome = run_program(sweep_command(
      R"("seeds": [0], "experiments": [{"name": "here"}, {"name": "gone", "config": "tf_rulnet/b0005"}])",
      {"--data-dir", scratch / "nothing"}));
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("run `batteryrul fetch nasa`"));
  EXPECT_EQ(record_with(table(), {{"experiment", "here"}})["seeds"], "1");
}

TEST_F(Sweep, JobsAreSpreadOverTheGpus) {
  // No machine has these, so each job's error shows which it was given.
  const Outcome outcome = run_program(
      sweep_command(R"("seeds": [0, 1, 2, 3])", {"--gpus", "200,201", "--jobs-per-gpu", "2"}));
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("seed 0: --device cuda:200"));
  EXPECT_THAT(outcome.err, HasSubstr("seed 1: --device cuda:201"));
}

TEST_F(Sweep, ASlipIsToldBeforeAnyJob) {
  expect_refusal(sweep_command(R"("vary": {"model.head": [2]})"), "did you mean model.heads");
  expect_refusal(sweep_command(R"("measures": ["window_r"])"), "measures cannot hold");
  expect_refusal(sweep_command(R"("experiments": [{"mean_of": {"x": ["all"]}}])"),
                 "no earlier experiment");
  EXPECT_FALSE(std::filesystem::exists(scratch / out));
  scratch.write(out + "/mine.csv", "cycle,capacity\n");
  expect_refusal(sweep_command(R"("seeds": [0])"), "mine.csv: holds something else");
}

}  // namespace
}  // namespace batteryrul::test
