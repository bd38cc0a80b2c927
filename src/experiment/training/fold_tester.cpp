#include "fold_tester.h"

#include "batteryrul/core/log.h"
#include "predicting/sitting.h"

namespace batteryrul::experiment {

void FoldTester::for_each_cell(eval::Split split, const ForecastSink& sink,
                               const Visit& visit) const {
  const bool each_alone = split == eval::Split::kValidation;
  for (size_t member = 0; member < (each_alone ? members_.size() : 1); ++member) {
    const size_t index = fold_ * members_.size() + member;
    const auto forecaster =
        forecaster_of({.task = plan_.config.task(),
                       .members = answerers_of(each_alone ? members_.subspan(member, 1) : members_),
                       .with_baselines = baselines_ == Baselines::kWith,
                       .label = {split, static_cast<int64_t>(fold_)},
                       .sink = sink,
                       .others = plan_.cells_to_show(index, split)});
    samples::for_each_cell(plan_.windows(index, split), [&](int32_t cell, auto own) {
      log::progress(static_cast<double>(cell) / plan_.series.size(),
                    concat("predicting, ", eval::name_of(split)));
      visit(*forecaster, plan_.series[cell], own);
    });
  }
  log::status("");
}

std::vector<eval::Life> FoldTester::forecast(eval::Split split, const ForecastSink& sink) const {
  const bool in_time = plan_.config.split.kind == samples::SplitSettings::Kind::kChronological;
  std::vector<eval::Life> lives;
  for_each_cell(split, sink, [&](const auto& forecaster, const auto& series, auto windows) {
    if (split != eval::Split::kTest) return forecaster.forecast(series, windows);
    if (const auto life = forecaster.test(series, windows, in_time)) lives.push_back(*life);
  });
  return lives;
}

void FoldTester::rehearse(const ForecastSink& sink) const {
  for_each_cell(eval::Split::kValidation, sink,
                [&](const auto& forecaster, const auto& series, auto windows) {
                  forecaster.rehearse(series, windows, plan_.series.size());
                });
}

void FoldTester::question_held_out_labs(const ForecastSink& sink) const {
  const std::set<std::string> labs = plan_.labs_in(fold_ * members_.size(), eval::Split::kTest);
  std::map<std::string, std::vector<const samples::Series*>> sets;
  for (const std::vector<samples::Series>* cells : {&plan_.series, &plan_.censored}) {
    for (const samples::Series& series : *cells) {
      if (labs.contains(series.lab)) sets[series.set].push_back(&series);
    }
  }
  const auto forecaster = forecaster_of({.task = plan_.config.task(),
                                         .members = answerers_of(members_),
                                         .label = {.fold = static_cast<int64_t>(fold_)},
                                         .sink = sink});
  Random random(derive_seed(~plan_.config.training.seed, fold_));
  for (const auto& [name, cells] : sets) forecaster->question(name, cells, random);
}

}  // namespace batteryrul::experiment
