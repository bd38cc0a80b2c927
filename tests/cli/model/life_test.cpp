#include <nlohmann/json.hpp>

#include "batteryrul/core/files.h"
#include "batteryrul/core/json.h"
#include "batteryrul/core/tensor_file.h"
#include "cli/model/workspace.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

class Life : public Workspace {
 protected:
  /// A slow, steady fade, and then a knee that brings it to 80% at `life`.
  static std::string rows_of(const std::string& name, double life, double cycles, double step = 1,
                             double ah = 3) {
    std::string rows;
    for (int row = 0; row * step <= cycles; ++row) {
      const double age = row * step / life;
      rows += concat(name, ",", row * step, ",",
                     exact_text(ah * (1 - 0.05 * age - 0.15 * std::pow(age, 6))), "\n");
    }
    return rows;
  }

  static std::string spent_rows(int count, double shortest = 500) {
    std::string rows;
    for (int i = 0; i < count; ++i) {
      const double life = shortest * (1 + 0.8 * i / count);
      rows += rows_of(concat("spent", i), life, 1.05 * life, 2);
    }
    return rows;
  }

  std::string table(const std::string& file, const std::string& rows) const {
    return scratch.write(file, "cell,cycle,capacity_ah\n" + rows);
  }

  Json answers(const std::string& rows, Arguments more = {}) const {
    more.insert(more.begin(), "predict");
    more.insert(more.end(), {"--data", table("running.csv", rows), "--format", "json"});
    return Json::parse(succeed(more).out);
  }

  static double width_of(const Json& row) {
    return row["upper"].get<double>() - row["lower"].get<double>();
  }
};

TEST_F(Life, SpentCellsShowAKneeThatACellAloneCannot) {
  const std::string young = rows_of("young", 700, 210);
  const Json alone = answers(young)[0];
  const Json aided = answers(young, {"--like", table("spent.csv", spent_rows(6))})[0];
  EXPECT_LT(alone["lower"], 490);
  EXPECT_GT(alone["upper"], 490);
  EXPECT_NEAR(aided["prediction"], 490, 70);
  EXPECT_LT(width_of(aided), width_of(alone) / 2);
  EXPECT_EQ(aided["cycle"], 210);
  EXPECT_NEAR(aided["soh"], 0.985, 0.001);
  EXPECT_NEAR(aided["end_of_life"], 210 + aided["prediction"].get<double>(), 1e-9);
  EXPECT_EQ(aided["note"], "");
  EXPECT_LT(width_of(answers(young, {"--level", "0.5"})[0]), width_of(alone));
}

TEST_F(Life, ACellOfAFewCyclesIsNotTakenForAShortLivedOne) {
  const std::string begun = rows_of("begun", 700, 4);
  EXPECT_GT(answers(begun)[0]["upper"], 700);
  EXPECT_NEAR(answers(begun, {"--like", table("spent.csv", spent_rows(6))})[0]["prediction"], 700,
              350);
}

TEST_F(Life, AnAnswerDependsOnTheCellsOwnPastAlone) {
  const Arguments like = {"--like", table("spent.csv", spent_rows(3))};
  const Json alone = answers(rows_of("spent0", 700, 400, 50), like)[0];
  Arguments every = like;
  every.emplace_back("--all-cycles");
  const Json among = answers(rows_of("spent0", 700, 800, 50) + rows_of("z", 90, 80), every)[6];
  EXPECT_EQ(among, alone);
}

TEST_F(Life, SizeUnitAndSpacingHardlyMatter) {
  const Json rows =
      answers(rows_of("a", 700, 560) + rows_of("b", 700, 560, 1, 280) + rows_of("c", 700, 560, 40));
  const double usual = rows[0]["prediction"];
  EXPECT_NEAR(usual, 140, 50);
  EXPECT_NEAR(rows[1]["prediction"], usual, 0.01);
  EXPECT_NEAR(rows[2]["prediction"], usual, 35);
  const std::string soh =
      scratch.write("soh.csv", "cell,cycle,soh\n" + rows_of("a", 700, 560, 1, 1));
  EXPECT_NEAR(
      Json::parse(succeed({"predict", "--data", soh, "--format", "json"}).out)[0]["prediction"],
      usual, 0.01);
}

TEST_F(Life, OddCellsGetNotes) {
  const Json rows = answers(rows_of("ancient", 900'000, 500'000, 10'000) +
                            rows_of("dead", 250, 300, 100) + rows_of("new", 700, 1));
  EXPECT_THAT(rows[0]["note"].dump(), HasSubstr("unlike any that the model has seen, in its age"));
  EXPECT_GT(rows[0]["prediction"], 0);
  EXPECT_EQ(rows[1]["upper"], 0);
  EXPECT_THAT(rows[1]["end_of_life"].get<double>(),
              testing::AllOf(testing::Gt(200), testing::Lt(300)));
  EXPECT_TRUE(rows[2]["prediction"].is_null());
  EXPECT_THAT(rows[2]["note"].dump(), HasSubstr("shorter than 3 rows"));
  EXPECT_TRUE(answers(rows_of("new", 700, 1))[0]["prediction"].is_null());

  const std::string cell = rows_of("a", 700, 300);
  EXPECT_EQ(answers(cell, {"--eol-fraction", "0.7"})[0]["note"], "");
  EXPECT_THAT(answers(cell, {"--eol-fraction", "0.6"})[0]["note"].dump(), HasSubstr("70% to 95%"));
}

TEST_F(Life, OtherModelsTakeNoLikeAndTheFirstDesignOnlySpentCells) {
  const std::string running = table("a.csv", rows_of("busy", 700, 300));
  const std::string first = source_path("tests/experiment/runs/format_3");
  expect_refusal({"predict", first, "--data", running, "--like", running, "--eol-fraction", "0.85"},
                 "no spent cell: none of its 1 cell reaches the threshold of SOH 0.85");
  EXPECT_THAT(succeed({"predict", first, "--data", running, "--like",
                       table("b.csv", spent_rows(1) + rows_of("busy", 700, 300))})
                  .err,
              HasSubstr("left out 1 cell still running (busy)"));
  succeed(train_command("run"));
  expect_refusal({"predict", scratch / "run", "--data", running, "--like", running}, "--like");
  expect_refusal({"predict", scratch / "run", "--data", running, "--curve"}, "--curve");
}

TEST_F(Life, TheCurveIsInOrderAndEndsAtTheAnswer) {
  const std::string cell = rows_of("a", 700, 350);
  const Json answer = answers(cell)[0];
  const Json curve = answers(cell, {"--curve"});
  ASSERT_EQ(curve.size(), 18);
  EXPECT_EQ(curve.front()["soh"], 0.97);
  EXPECT_EQ(curve.back()["soh"], 0.8);
  EXPECT_EQ(curve.back()["cycle"], answer["end_of_life"]);
  EXPECT_EQ(curve.back()["upper"], answer["end_of_life_upper"]);
  EXPECT_LT(curve.front()["cycle"], 420);
  Json before = {{"cycle", 350}, {"lower", 350}, {"upper", 350}};
  for (const Json& row : curve) {
    for (const char* key : {"cycle", "lower", "upper"}) EXPECT_GE(row[key], before[key]);
    EXPECT_LE(row["lower"], row["cycle"]);
    EXPECT_LE(row["cycle"], row["upper"]);
    before = row;
  }
}

TEST_F(Life, TheLifeConfigLearnsFromAndKeepsItsSpentCells) {
  const std::string spent = table("spent.csv", spent_rows(10));
  const auto error_of = [&](const std::string& run, const std::string& assignment) {
    const Outcome trained = succeed({"train", "--config", "life", "--data", spent, "--out",
                                     scratch / run, "--set", assignment, "--format", "csv"});
    return std::stod(
        record_with(trained.out, {{"role", "model"}, {"split", "test"}})["life_error"]);
  };
  EXPECT_LT(error_of("run", "task.episodes=2000"), error_of("untrained", "train.epochs=0"));
  std::filesystem::remove(spent);
  const Json row = answers(rows_of("a", 700, 210), {scratch / "run"})[0];
  EXPECT_NEAR(row["prediction"], 490, 35);
  EXPECT_LT(width_of(row), 250);
  expect_refusal({"train", "--config", "life", "--data", table("one.csv", spent_rows(1)), "--out",
                  scratch / "one"},
                 "predict --like");
  expect_refusal({"export", scratch / "run", "--out", scratch / "a.onnx"}, "cannot be exported");
}

TEST_F(Life, AFolderOfLabsPretrainsAnOrdinaryRunThatKeepsNoRecord) {
  for (const int life : {300, 600, 1200})
    table(concat("labs/lab", life, "/cells.csv"), spent_rows(5, life));
  const Outcome trained = succeed({"train", "--config", "pretraining", "--data", scratch / "labs",
                                   "--out", scratch / "own", "--set", "task.episodes=6000", "--set",
                                   "train.batch=32", "--format", "csv"});
  EXPECT_LT(std::stod(record_with(trained.out, {{"role", "model"}})["life_error"]),
            std::stod(record_with(trained.out, {{"model", "line"}})["life_error"]) / 3);
  const Json manifest = read_json(scratch / "own/manifest.json", 1 << 24);
  EXPECT_EQ(manifest["folds"][0]["labs"], Json({"lab300", "lab600"}));
  EXPECT_TRUE(manifest["spent_cells"].empty());
  EXPECT_TRUE(read_json(scratch / "own/overview.json", 1 << 24)["curves"].empty());
  EXPECT_GT(answers(rows_of("a", 700, 400), {scratch / "own"})[0]["prediction"], 0);

  succeed({"train", "--init", scratch / "own", "--data", scratch / "labs/lab600", "--out",
           scratch / "tuned", "--set", "data.lab=lab600", "--set", "train.epochs=0"});
  const std::string weights = read_file(scratch / "tuned/weights.safetensors", 1 << 24);
  const auto holds_weights_of = [&](const char* member) {
    const TensorFile own = read_tensor_file(scratch / "own/weights.safetensors");
    return weights.find(own.tensors.at(concat(member, ".output.out_layer.weight")).bytes) !=
           std::string::npos;
  };
  EXPECT_TRUE(holds_weights_of("fold2"));
  EXPECT_FALSE(holds_weights_of("fold0"));
}

TEST_F(Life, TheBuiltInModelIsTheRunFolderOfTheCheckout) {
  const std::string spent = table("spent.csv", spent_rows(3));
  const auto scores_of = [&](const std::string& run) {
    return record_with(succeed({"eval", run, "--data", spent, "--format", "csv"}).out,
                       {{"role", "model"}})["mae"];
  };
  EXPECT_EQ(scores_of("pretrained"), scores_of(source_path("models/pretrained")));
  EXPECT_LT(std::filesystem::file_size(source_path("models/pretrained/weights.safetensors")),
            2'000'000);
  succeed({"report", "pretrained", "--out", scratch / "model.html"});
  EXPECT_THAT(read_file(scratch / "model.html", 1 << 24), HasSubstr("lab_folds"));
}

TEST_F(Life, OnALabThatItNeverSawItBeatsTheNaiveAnswersAndKeepsItsLevel) {
  if (!real_data("labs")) GTEST_SKIP() << "BATTERYRUL_DATA does not hold the labs";
  for (const char* spent : {"split.spent=0", "split.spent=3"}) {
    const std::string scores = succeed({"train",         "--config",
                                        "life",          "--data",
                                        "labs.csv",      "--out",
                                        scratch / "run", "--overwrite",
                                        "--set",         "data.labs=true",
                                        "--set",         "data.set=stanford_formation",
                                        "--set",         "split.kind=few_spent",
                                        "--set",         spent,
                                        "--set",         "train.epochs=0",
                                        "--format",      "csv"})
                                   .out;
    auto ours = record_with(scores, {{"role", "model"}, {"split", "test"}});
    EXPECT_LT(
        std::stod(ours["life_error"]),
        std::stod(record_with(scores, {{"model", "line"}, {"split", "test"}})["life_error"]) / 2);
    EXPECT_GT(std::stod(ours["life_coverage"]), 80);
  }
}

}  // namespace
}  // namespace batteryrul::test
