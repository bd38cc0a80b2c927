#include "summary.h"

#include "wording.h"

namespace batteryrul::assessment {
namespace {

std::string with_verb(int64_t count, const char* of_one, const char* of_many) {
  return concat(count, " ", count == 1 ? of_one : of_many);
}

std::string states_in_words(const RunningTest& test) {
  const std::vector<CellLife>& cells = test.cells();
  if (std::ranges::count(cells, cells.front().state, &CellLife::state) == std::ssize(cells)) {
    return concat(cells.size() == 1 ? "The cell is " : concat("All ", cells.size(), " cells are "),
                  name_of(cells.front().state), ".");
  }
  std::vector<std::string> parts;
  for (const State state : kStates) {
    if (const int64_t count = std::ranges::count(test.cells(), state, &CellLife::state))
      parts.push_back(concat(with_verb(count, "is", "are"), " ", name_of(state)));
  }
  return concat("Of ", counted(std::ssize(test.cells()), "cell"), ", ", list_in_words(parts), ".");
}

std::vector<std::string> verdicts_in_words(const RunningTest& test, double spec) {
  std::map<Verdict, int64_t> counts;
  int64_t free = 0;
  double saved = 0;
  for (const CellLife& cell : test.cells()) {
    if (cell.state == State::kPlanned) continue;
    const Verdict verdict = test.verdict_of(cell);
    ++counts[verdict];
    if (cell.state != State::kRunning || verdict == Verdict::kContinue) continue;
    ++free;
    saved += std::fmax(std::min(cell.end.value, spec) - cell.age, 0);
  }
  std::vector<std::string> parts;
  for (const auto& [verdict, of_one, of_many] :
       {std::tuple(Verdict::kFailed, "has failed", "have failed"),
        {Verdict::kPassed, "has passed", "have passed"},
        {Verdict::kStopped, "was stopped short of it", "were stopped short of it"},
        {Verdict::kWillFail, "will fail", "will fail"},
        {Verdict::kWillPass, "will pass", "will pass"},
        {Verdict::kContinue, "must continue", "must continue"}}) {
    if (counts[verdict] > 0) parts.push_back(with_verb(counts[verdict], of_one, of_many));
  }
  if (parts.empty()) return {};
  std::vector<std::string> sentences = {
      concat("Against ", exact_text(spec), " ", test.unit(), ", ", list_in_words(parts), ".")};
  if (free + counts[Verdict::kContinue] == 0) return sentences;
  const double step = std::pow(10, std::max(std::floor(std::log10(saved)) - 1, 0.0));
  const std::string sure = rounded_text(100 * test.options().confidence) + "% sure";
  sentences.push_back(
      free == 0 ? concat("No channel can be freed yet, as no running cell's verdict is ", sure, ".")
                : concat(counted(free, "channel"),
                         " can be freed, as the verdict there is at least ", sure,
                         saved >= 1 ? concat("; that saves about ",
                                             exact_text(std::round(saved / step) * step), " ",
                                             test.unit(), " of testing.")
                                    : "."));
  return sentences;
}

}  // namespace

std::vector<std::string> summary_of(const RunningTest& test) {
  std::vector<std::string> sentences = {states_in_words(test)};
  if (const auto spec = test.options().spec) {
    std::ranges::move(verdicts_in_words(test, *spec), std::back_inserter(sentences));
    return sentences;
  }
  const CellLife* next = nullptr;
  for (const CellLife& cell : test.cells()) {
    if (cell.state != State::kRunning || cell.series == nullptr) continue;
    if (next == nullptr || cell.end.value - cell.age < next->end.value - next->age) next = &cell;
  }
  if (next != nullptr && test.unit() != "life") {
    sentences.push_back(concat("The next to end is ", next->name, ", at ",
                               range_in_words(next->end), " ", test.unit(), "."));
  }
  return sentences;
}

}  // namespace batteryrul::assessment
