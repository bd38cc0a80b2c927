#include <csignal>
#include <cstring>

#include "batteryrul/core/tensor_file.h"
#include "cli/model/workspace.h"

namespace batteryrul::test {
namespace {

class Resume : public Workspace {
 protected:
  /// Long enough to outlast several checkpoints, with every source of randomness.
  Arguments long_training(const std::string& run, const char* threads = "2") const {
    return train_command(
        run, {"--resume", "--set", "train.epochs=200", "--set", "augment.kind=noise", "--set",
              "split.kind=cell_folds", "--set", "split.folds=3", "--threads", threads});
  }
};

TEST_F(Resume, ARunThatWasSignalledAndKilledEndsWithTheSameFiles) {
  // Two folds are in training at each signal, and must end as they do in turn.
  succeed(long_training("unbroken", "1"));
  for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
    Process process(long_training("run"));
    await_change_of("run/checkpoint.safetensors");
    process.signal(signal);
    const Outcome outcome = process.wait();
    EXPECT_EQ(outcome.status, signal == SIGKILL ? -SIGKILL : 128 + signal);
    EXPECT_EQ(outcome.err.find("saved a checkpoint") != std::string::npos, signal != SIGKILL)
        << outcome.err;
  }
  expect_refusal({"eval", scratch / "run"}, "has not finished");
  EXPECT_THAT(succeed({"train", "--resume", "--out", scratch / "run"}).err,
              testing::HasSubstr("resuming"));
  for (const std::string file :
       {"weights.safetensors", "history.csv", "predictions.csv", "graph.json"}) {
    EXPECT_TRUE(scratch.read("run/" + file) == scratch.read("unbroken/" + file)) << file;
  }
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / "run"), {}), 8);
}

TEST_F(Resume, ASecondProcessIsKeptOutOfTheFolder) {
  const Arguments endless = train_command("run", {"--overwrite", "--set", "train.epochs=1000000"});
  const Process first(endless);
  await_change_of("run/checkpoint.safetensors");
  expect_refusal(endless, "another process");
}

TEST_F(Resume, ALossThatTurnsNaNKeepsTheLastGoodCheckpoint) {
  const Outcome outcome =
      run_program(train_command("run", {"--set", "train.optimizer=sgd", "--set", "train.lr=1e12"}));
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::HasSubstr("the loss turned NaN"));
  for (const auto& [name, tensor] :
       read_tensor_file(scratch / "run/checkpoint.safetensors").tensors) {
    std::vector<float> values(tensor.bytes.size() / sizeof(float));
    std::memcpy(values.data(), tensor.bytes.data(), tensor.bytes.size());
    EXPECT_TRUE(std::all_of(values.begin(), values.end(), [](float v) { return std::isfinite(v); }))
        << name;
  }
}

TEST_F(Resume, AFullDiskKeepsTheLastGoodCheckpoint) {
  Process process(long_training("run"));
  await_change_of("run/checkpoint.safetensors");
  process.signal(SIGTERM);
  process.wait();
  const std::string good = scratch.read("run/checkpoint.safetensors");
  const Outcome outcome = Process(long_training("run"), good.size() / 2).wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::HasSubstr("checkpoint.safetensors: cannot be written"));
  EXPECT_TRUE(scratch.read("run/checkpoint.safetensors") == good);
  succeed(long_training("run"));
}

}  // namespace
}  // namespace batteryrul::test
