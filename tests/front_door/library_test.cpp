#include <unistd.h>

#include <csignal>
#include <sstream>
#include <thread>

#include "front_door/cells.h"

namespace batteryrul::test {
namespace {

using testing::HasSubstr;

Cells spent_cells(int count) {
  Cells cells;
  for (int i = 0; i < count; ++i) cells.add_with_knee(concat("c", i), 60 + 8 * i, INFINITY, 1);
  return cells;
}

std::string csv_of(const tables::Table& table) {
  std::ostringstream out;
  tables::write_table(out, table, tables::Format::kCsv);
  return out.str();
}

/// What a library must leave alone.
std::vector<std::string> state_of_the_process() {
  std::vector<std::string> state;
  for (char** entry = environ; *entry != nullptr; ++entry) state.emplace_back(*entry);
  for (const int signal : {SIGINT, SIGTERM, SIGXFSZ}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    state.push_back(concat(reinterpret_cast<void*>(action.sa_handler)));
  }
  return state;
}

TEST(FrontDoor, ArraysAnswerAsTheirFileDoes) {
  const Scratch scratch;
  const Source arrays = Cells().add_with_knee("=a,\"b\"", 700, 400).source();
  const tables::Table cycles = read_cycles({.data = arrays, .listener = deaf()});
  EXPECT_EQ(cycles.rows.size(), 201);
  EXPECT_DOUBLE_EQ(number(cycles, 100, "soh"), soh_with_knee(200, 700));
  const tables::Table answer = predicted({.data = arrays});
  EXPECT_EQ(text(answer, 0, "cell"), "=a,\"b\"");
  EXPECT_GT(number(answer, 0, "prediction"), 100);
  EXPECT_EQ(csv_of(predicted({.data = {{scratch.write("a.csv", csv_of(cycles))}}})),
            csv_of(answer));
}

TEST(FrontDoor, WrongInputIsAnErrorWithTheCommandsMessage) {
  Source uneven = spent_cells(1).source();
  std::get<0>(uneven.columns[2].values).pop_back();
  EXPECT_THAT(input_error_of([&] { predicted({.data = uneven}); }), HasSubstr("has 63 values"));
  EXPECT_THAT(input_error_of([] { predicted({}); }), HasSubstr("needs --data"));
  EXPECT_THAT(input_error_of([] {
                predicted({.data = spent_cells(1).source(), .reading = {{"nominal", 2}}});
              }),
              HasSubstr("did you mean data.nominal_ah"));
  EXPECT_THAT(input_error_of([] { Model("nowhere"); }), HasSubstr("no such run"));
}

TEST(FrontDoor, ThreadsCallAtOnceAndEachHearsItsOwnLog) {
  const auto request_for = [](const std::string& name) {
    return Request{.data = spent_cells(20)
                               .add_with_knee(name, 90, 91, 1)
                               .add_with_knee("busy", 90, 50, 1)
                               .source(),
                   .like = spent_cells(5).source(),
                   .threads = 2};
  };
  const std::string alone = csv_of(predicted(request_for("left"), {.all_cycles = true}));
  std::array<std::string, 2> warnings;
  std::array<std::string, 2> answers;
  const auto ask = [&](int i) {
    Request request = request_for(i == 0 ? "left" : "right");
    request.listener = keeping_warnings(warnings.at(i));
    for (int round = 0; round < 3; ++round)
      answers.at(i) = csv_of(predicted(request, {.all_cycles = true}));
  };
  std::thread other(ask, 1);
  ask(0);
  other.join();
  EXPECT_EQ(answers[0], alone);
  EXPECT_THAT(warnings[0], testing::AllOf(HasSubstr("left"), testing::Not(HasSubstr("right"))));
  EXPECT_THAT(warnings[1], testing::AllOf(HasSubstr("right"), testing::Not(HasSubstr("left"))));
}

TEST(FrontDoor, TrainingFromArraysStopsWhenAskedAndLeavesItsHostAlone) {
  const Scratch scratch;
  const std::vector<std::string> before = state_of_the_process();
  int messages = 0;
  bool may_stop = true;
  Request request{
      .data = spent_cells(6).source(), .set = {"task.window=5", "train.epochs=30"}, .threads = 1};
  request.listener = {.log =
                          [&](log::Level /*level*/, const std::string& /*message*/) {
                            ++messages;
                            EXPECT_EQ(state_of_the_process(), before);
                          },
                      .should_stop = [&] { return may_stop; }};
  EXPECT_THROW(train_model({.out = scratch / "run"}, request), Interrupted);
  may_stop = false;
  const Model model = train_model({.out = scratch / "run", .resume = true}, request);
  EXPECT_GT(messages, 2);
  EXPECT_EQ(state_of_the_process(), before);

  const Request ask{.data = spent_cells(2).source(), .listener = deaf()};
  EXPECT_EQ(model.predict(ask).rows.size(), 2);
  const Answer scores = evaluate({model.folder()}, {.listener = deaf()});
  EXPECT_THAT(scores.summary.at(0), HasSubstr("beat"));
  EXPECT_THAT(report_page({model.folder()}, ask), HasSubstr("Running cells"));
  EXPECT_THAT(model.onnx({.listener = deaf()}), HasSubstr("batteryrul"));
}

}  // namespace
}  // namespace batteryrul::test
