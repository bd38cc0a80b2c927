#include "life_training.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "predicting/forecaster.h"

namespace batteryrul::experiment {
namespace {

void add_cells(std::set<std::string>& names, const Fold& fold, eval::Split split) {
  const std::vector<std::string>& cells = fold.split.at(name_of(split)).cells;
  names.insert(cells.begin(), cells.end());
}

}  // namespace

void keep_spent_cells(Plan& plan) {
  std::set<std::string> names;
  for (const Fold& fold : plan.manifest.folds) {
    add_cells(names, fold, eval::Split::kTrain);
    add_cells(names, fold, eval::Split::kValidation);
  }
  std::vector<const samples::Series*> cells;
  for (const samples::Series& series : plan.series) {
    if (names.contains(series.name)) cells.push_back(&series);
  }
  for (const size_t i : spread_evenly(cells.size(), samples::kMostSpentCells))
    plan.manifest.spent_cells.push_back(samples::SpentCell::of(*cells[i]));
}

samples::SpentCells spent_cells_for(const Plan& plan, size_t member, eval::Split split) {
  std::set<std::string> names;
  add_cells(names, plan.manifest.folds[member], eval::Split::kTrain);
  if (split == eval::Split::kTest)
    add_cells(names, plan.manifest.folds[member], eval::Split::kValidation);
  samples::SpentCells spent;
  for (const samples::SpentCell& cell : plan.manifest.spent_cells) {
    if (names.contains(cell.name)) spent.push_back(&cell);
  }
  return spent;
}

train::History fit_life(const Plan& plan, const Member& member, size_t index,
                        const train::Checkpoints& checkpoints) {
  // Plenty for a straight line, whose fit would otherwise take as long as the network's.
  constexpr size_t kMostEpisodesOfRidge = 4000;
  const samples::SampleSet training = samples::episode_set(
      samples::fade_sets(plan.cells_to_learn_from(index)), plan.config.task().episodes,
      derive_seed(plan.config.training.seed, index));
  if (training.size() == 0) {
    throw InputError("no training cell has ", samples::kFewestRowsForLife,
                     " rows before its end of life, so there is nothing to learn from");
  }
  const samples::SampleSet validation =
      member.encoding.labelled_set(plan.series, plan.partitions[index].validation,
                                   spent_cells_for(plan, index, eval::Split::kValidation));
  member.ridge->fit(training.thinned(kMostEpisodesOfRidge), validation, {});
  return member.model->fit(training, validation, checkpoints);
}

void question_held_out_labs(const Plan& plan, size_t fold, std::span<const Member> members,
                            const ForecastSink& sink) {
  constexpr int64_t kQuestionsOfASet = 3000;
  constexpr size_t kMostCellsThatCount = 60;
  const std::set<std::string> labs = plan.labs_in(fold * members.size(), eval::Split::kTest);
  std::map<std::string, std::vector<const samples::Series*>> sets;
  for (const samples::Series& series : plan.series) {
    if (labs.contains(series.lab)) sets[series.set].push_back(&series);
  }
  Random random(derive_seed(~plan.config.training.seed, fold));
  for (const auto& [name, cells] : sets) {
    samples::Encoding::Inputs inputs;
    std::vector<double> ruls;
    samples::draw_episodes(samples::fade_sets(cells), {.count = kQuestionsOfASet}, random,
                           [&](const samples::LifeQuestion& question, double rul) {
                             inputs.add(question);
                             ruls.push_back(rul);
                           });
    const std::vector<double> answers = mean_answer(members, &Member::model, inputs);
    for (size_t i = 0; i < ruls.size(); ++i) {
      sink({.fold = static_cast<int64_t>(fold),
            .cell = concat(name, "/", i % std::min(cells.size(), kMostCellsThatCount)),
            .actual = {ruls[i]},
            .predicted = {{answers[i * samples::kLifeAnswerSize]}},
            .band = band_of(answers, inputs, i)});
    }
  }
}

}  // namespace batteryrul::experiment
