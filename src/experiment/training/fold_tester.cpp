#include "fold_tester.h"

#include "batteryrul/core/log.h"
#include "life_training.h"

namespace batteryrul::experiment {
namespace {

constexpr size_t kMostRehearsalsOfACell = 8;
constexpr size_t kRehearsalsInAll = 64;

}  // namespace

std::vector<eval::Life> FoldTester::forecast(eval::Split split, const ForecastSink& sink) const {
  const samples::Task& task = plan_.config.task();
  const bool each_alone = split == eval::Split::kValidation;
  const bool in_time = plan_.config.split.kind == samples::SplitSettings::Kind::kChronological;
  std::vector<eval::Life> lives;
  for (size_t member = 0; member < (each_alone ? members_.size() : 1); ++member) {
    const samples::SpentCells spent =
        spent_cells_for(plan_, fold_ * members_.size() + member, split);
    samples::for_each_cell(windows(member, split), [&](int32_t cell, auto own) {
      const samples::Series& series = plan_.series[cell];
      samples::SpentCells others = spent;
      std::erase_if(others, [&](const auto* each) { return each->name == series.name; });
      const Forecaster answer =
          forecaster(task, each_alone ? members_.subspan(member, 1) : members_, split, sink,
                     std::move(others));
      log::progress(static_cast<double>(cell) / plan_.series.size(),
                    concat("predicting, ", eval::name_of(split)));
      if (split != eval::Split::kTest || !task.rollout.enabled) return answer.forecast(series, own);
      const auto life = in_time ? answer.roll_out(series, own.front().last + 1)
                                : answer.test_whole_cell(series, own);
      if (series.threshold) lives.push_back(*life);
    });
  }
  log::status("");
  return lives;
}

void FoldTester::rehearse(const ForecastSink& sink) const {
  constexpr eval::Split kSplit = eval::Split::kValidation;
  if (!plan_.config.task().rollout.enabled) {
    forecast(kSplit, sink);
    return;
  }
  const size_t starts =
      std::clamp<size_t>(kRehearsalsInAll / plan_.series.size(), 1, kMostRehearsalsOfACell);
  for (size_t member = 0; member < members_.size(); ++member) {
    const Forecaster answer =
        forecaster(plan_.config.task(), members_.subspan(member, 1), kSplit, sink);
    samples::for_each_cell(windows(member, kSplit), [&](int32_t cell, auto own) {
      // Cut at the last validation target, and without a threshold to run on to.
      samples::Series part = plan_.series[cell].slice(0, own.back().last + 2);
      part.threshold.reset();
      for (size_t start = 0; start < starts; ++start)
        answer.roll_out(part, own[own.size() * (2 * start + 1) / (2 * starts + 2)].last + 1);
    });
  }
}

}  // namespace batteryrul::experiment
