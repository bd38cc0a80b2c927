#include "rollout_task.h"

#include "batteryrul/core/log.h"
#include "batteryrul/core/units.h"
#include "batteryrul/eval/rollout.h"

namespace batteryrul::tasks {
namespace {

using samples::Series;
using samples::Window;

void report_life(const Series& series, const eval::Life& life, int64_t limit) {
  const std::string cell = "cell " + in_quotes(series.name);
  if (!series.threshold) {
    log::warn(cell,
              " has no end-of-life threshold for this target, so it is forecast one cycle ahead");
  } else if (life.ended_before_start()) {
    log::warn(cell, " passed its end of life at ", age_text(*life.actual, series.age_unit));
  } else if (life.predicted.front()) {
    log::info(cell, " is forecast to reach end of life at ",
              age_text(*life.predicted.front(), series.age_unit));
  } else {
    log::warn(cell, " does not reach end of life within the task.rollout_limit of ", limit,
              " cycles");
  }
}

class RolloutForecaster : public WindowForecaster {
 public:
  using WindowForecaster::WindowForecaster;

  std::optional<eval::Life> test(const Series& series, std::span<const Window> windows,
                                 bool in_time) const override {
    const eval::Life life = roll_out(
        series, in_time ? windows.front().last + 1
                        : std::clamp<int64_t>(std::llround(series.size() * task_.rollout.start),
                                              task_.span(), series.size() - 1));
    return series.threshold ? std::optional(life) : std::nullopt;
  }

  /// From several starts to the end of the validation part.
  void rehearse(const Series& series, std::span<const Window> windows,
                size_t cells) const override {
    constexpr size_t kMostRehearsalsOfACell = 8;
    constexpr size_t kRehearsalsInAll = 64;
    const size_t starts = std::clamp<size_t>(kRehearsalsInAll / cells, 1, kMostRehearsalsOfACell);
    // Cut at the last validation target, and without a threshold to run on to.
    Series part = series.slice(0, windows.back().last + 2);
    part.threshold.reset();
    for (size_t start = 0; start < starts; ++start)
      roll_out(part, windows[windows.size() * (2 * start + 1) / (2 * starts + 2)].last + 1);
  }

  void answer(const Series& series, bool all_cycles) const override {
    if (all_cycles) return WindowForecaster::answer(series, all_cycles);
    report_life(series, roll_out(series, series.size()), task_.rollout.limit);
  }

 private:
  /// One forecast, fed on itself, that has seen the first `rows` rows.
  eval::Life roll_out(const Series& series, int64_t rows) const {
    const Series history = sitting().members.front().encoding->denoised_history(series, rows);
    const auto roll = [&](Predict Answerer::*which, int64_t steps) {
      return eval::roll_out(history, task_, steps, [&](const Series& so_far) {
        const Window last{0, static_cast<int32_t>(so_far.size() - 1)};
        return estimate(which, so_far, {&last, 1}, false).front();
      });
    };
    std::vector<std::vector<double>> predicted = {
        roll(&Answerer::model, std::max<int64_t>(series.size() - rows, 1))};
    const int64_t steps = std::ssize(predicted.front());
    if (sitting().with_baselines) {
      const auto others = naive(series, rows - 1, rows, task_.rollout.limit);
      predicted.insert(predicted.end(), others.begin(), others.end());
      predicted.push_back(roll(&Answerer::ridge, steps));
    }
    eval::Life life{printable(series.name), series.end_of_life, {}, series.cycles[rows - 1]};
    for (std::vector<double>& values : predicted) {
      life.predicted.push_back(life.ended_before_start()
                                   ? std::nullopt
                                   : eval::end_of_life(series.slice(0, rows), task_, values));
      values.resize(steps);
    }
    emit(series, rows - 1, {.predicted = std::move(predicted)});
    return life;
  }

  const samples::Task& task_ = sitting().task;
};

/// Those of the windows from which a rollout stays within their part, with its targets. The
/// rollouts of a short part are shortened, so that it keeps half of its windows.
std::shared_ptr<samples::SampleSet> rollouts_from(const Material& material,
                                                  std::span<const Window> windows) {
  if (windows.empty()) return nullptr;
  int64_t longest = 1;
  samples::for_each_cell(windows, [&](int32_t /*cell*/, std::span<const Window> own) {
    longest = std::max<int64_t>(longest, (own.back().last - own.front().last) / 2 + 1);
  });
  samples::Pipeline pipeline = material.encoding.pipeline();
  const int64_t steps = pipeline.task.horizon =
      std::min(longest, pipeline.task.rollout.training_steps);
  samples::Windows starts;
  samples::for_each_cell(windows, [&](int32_t /*cell*/, std::span<const Window> own) {
    std::ranges::copy_if(own, std::back_inserter(starts),
                         [&](Window window) { return window.last + steps <= own.back().last + 1; });
  });
  auto set =
      std::make_shared<samples::SampleSet>(samples::Encoding(pipeline, material.encoding.fitted())
                                               .labelled_set(material.series, starts));
  set->feedback = material.encoding.problem().target;
  return set;
}

}  // namespace

Examples RolloutTask::examples(const Material& material) const {
  Examples made = WindowTask::examples(material);
  if (material.encoding.pipeline().task.rollout.training_steps == 1) return made;
  const samples::Problem problem = material.encoding.problem();
  if (problem.features > 1 || !problem.target || material.stretching.copies > 0) {
    log::warn(
        "task.rollout_training needs the target as the only input, with no stride, logarithm or "
        "stretch, so single steps are trained on");
    return made;
  }
  made.training.for_rollouts = rollouts_from(material, material.parts.train);
  made.validation.for_rollouts = rollouts_from(material, material.parts.validation);
  return made;
}

Needs RolloutTask::needs(const samples::Task& task) const {
  Needs needs = WindowTask::needs(task);
  needs.reads_soh = needs.runs_on = true;
  needs.errors = Needs::Errors::kByRootOfStep;
  return needs;
}

std::unique_ptr<Forecaster> RolloutTask::forecaster(Sitting sitting) const {
  return std::make_unique<RolloutForecaster>(std::move(sitting));
}

// A rollout continues a smooth history, so that is what it learns from. The history ends at this
// set's last target, and so holds nothing of a later part.
void RolloutTask::append_labelled(const samples::Encoding& encoding, const Series& series,
                                  std::span<const Window> windows,
                                  samples::Encoding::Inputs& inputs) const {
  const int64_t rows = windows.back().last + encoding.pipeline().task.reach() + 1;
  WindowTask::append_labelled(encoding.without_denoising(), encoding.denoised_history(series, rows),
                              windows, inputs);
}

}  // namespace batteryrul::tasks
