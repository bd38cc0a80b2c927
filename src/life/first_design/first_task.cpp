#include "batteryrul/core/log.h"
#include "life/life_task.h"

namespace batteryrul {

void samples::Encoding::Inputs::add(const LifeQuestion& question) {
  append_question(set, question);
  anchors.push_back(ages.emplace_back(question.own.age()));
  precedents.push_back(std::ssize(question.precedents));
}

namespace life {
namespace {

using samples::Encoding, samples::Series, samples::SpentCells, samples::Window;

class FirstForecaster : public LifeForecaster {
 public:
  using LifeForecaster::LifeForecaster;

  void forecast(const Series& series, std::span<const Window> windows) const override {
    const auto inputs =
        sitting().members.front().encoding->inputs(series, windows, others_of(series));
    std::vector<eval::Forecast> forecasts = answers_to(inputs, &tasks::Answerer::model);
    std::vector<eval::Forecast> ridge;
    if (sitting().with_baselines) ridge = answers_to(inputs, &tasks::Answerer::ridge);
    for (size_t i = 0; i < windows.size(); ++i) {
      add_baselines(forecasts[i], series, windows[i].last,
                    [&] { return ridge[i].predicted[0][0]; });
      emit(series, windows[i].last, std::move(forecasts[i]));
    }
  }

  std::optional<eval::Life> test(const Series& series, std::span<const Window> windows,
                                 bool in_time) const override {
    const samples::FadeCurve own = samples::SpentCell::of(series).curve;
    const auto is_own = [&](const samples::SpentCell* cell) {
      return cell->curve.ages == own.ages && cell->curve.levels == own.levels;
    };
    if (std::ranges::any_of(sitting().others, is_own))
      log::warn(in_quotes(series.name), " is among the spent cells, so its score is no test");
    return LifeForecaster::test(series, windows, in_time);
  }

  tasks::Doubts doubts(const samples::Fitted& seen, const Series& series,
                       int64_t row) const override {
    constexpr double kFarOlder = 1.25;
    tasks::Doubts doubts = LifeForecaster::doubts(seen, series, row);
    if (sitting().others.empty()) return doubts;
    const samples::LifeQuestion asked = samples::question_at(series, row, sitting().others);
    if (asked.precedents.empty()) {
      doubts.clauses.emplace_back("no spent cell fell as far as its threshold, so none was used");
    } else if (asked.own.age() >
               kFarOlder * std::ranges::max(asked.precedents, {}, &samples::Precedent::life).life) {
      doubts.clauses.emplace_back(
          "it is far older than any spent cell became, so it may be of another kind");
    }
    return doubts;
  }

  std::vector<eval::Forecast> forecast_to(const Series& series,
                                          std::span<const double> sohs) const override {
    const samples::FadeCurve own = samples::question_at(series, series.size() - 1, {}).own;
    Encoding::Inputs inputs;
    for (const double soh : sohs) {
      samples::LifeQuestion question{own, soh / own.first};
      if (question.threshold > samples::kHighestThreshold) break;
      for (const samples::SpentCell* cell : sitting().others) question.offer(cell->curve);
      inputs.add(question);
    }
    std::vector<eval::Forecast> forecasts = answers_to(inputs, &tasks::Answerer::model);
    for (eval::Forecast& each : forecasts) each = widened(std::move(each));
    return forecasts;
  }

  double smooth_soh(const Series& series) const override {
    const samples::FadeCurve own = samples::question_at(series, series.size() - 1, {}).own;
    return own.levels.back() * own.first;
  }

  void question(const std::string& set, const std::vector<const Series*>& cells,
                Random& random) const override {
    Encoding::Inputs inputs;
    std::vector<double> ruls;
    samples::draw_episodes(samples::fade_sets(cells), {.count = kQuestionsOfASet}, random,
                           [&](const samples::LifeQuestion& question, double rul) {
                             inputs.add(question);
                             ruls.push_back(rul);
                           });
    std::vector<eval::Forecast> forecasts = answers_to(inputs, &tasks::Answerer::model);
    for (size_t i = 0; i < ruls.size(); ++i) {
      forecasts[i].fold = sitting().label.fold;
      forecasts[i].cell = name_of_question(set, cells.size(), i);
      forecasts[i].actual = {ruls[i]};
      sitting().sink(forecasts[i]);
    }
  }

 private:
  /// A cell that was trained on is not shown its own end.
  SpentCells others_of(const Series& series) const {
    SpentCells others = sitting().others;
    if (sitting().label.split != eval::Split::kTest)
      std::erase_if(others, [&](const auto* each) { return each->name == series.name; });
    return others;
  }

  std::vector<eval::Forecast> answers_to(const Encoding::Inputs& inputs,
                                         tasks::Predict tasks::Answerer::*which) const {
    std::vector<double> mean;
    for (const tasks::Answerer& member : sitting().members) {
      tasks::add_share(mean, member.encoding->decode((member.*which)(inputs.set), inputs),
                       sitting().members.size());
    }
    std::vector<eval::Forecast> forecasts;
    for (size_t i = 0; i < inputs.ages.size(); ++i) {
      const double* own = &mean[i * samples::kLifeAnswerSize];
      forecasts.push_back(
          {.predicted = {{own[0]}},
           .band = eval::Band{own[1], own[2], inputs.ages[i], inputs.precedents[i]}});
    }
    return forecasts;
  }
};

class FirstTask : public LifeTask {
 public:
  samples::Problem problem(const Encoding& /*encoding*/) const override {
    return {samples::kLifeTokens, samples::kLifeTokenWidth, samples::kLifeQuantiles, 0};
  }

  Encoding::Inputs inputs(const Encoding& /*encoding*/, const Series& series,
                          std::span<const Window> windows,
                          const SpentCells& others) const override {
    Encoding::Inputs inputs;
    for (const Window window : windows) inputs.add(question_at(series, window.last, others));
    return inputs;
  }

  samples::SampleSet labelled_set(const Encoding& /*encoding*/, std::span<const Series> series,
                                  std::span<const Window> windows,
                                  const SpentCells& others) const override {
    samples::SampleSet set;
    for (const auto [cell, last] : windows)
      append_question(set, question_at(series[cell], last, others), series[cell].target[last]);
    return set;
  }

  tasks::Examples examples(const tasks::Material& material) const override {
    tasks::Examples made{
        samples::episode_set(samples::fade_sets(material.cells),
                             material.encoding.pipeline().task.episodes, material.seed),
        labelled_set(material.encoding, material.series, material.parts.validation,
                     material.others)};
    require_examples(made.training);
    material.fit_ridge(made.training.thinned(kMostExamplesOfRidge), made.validation);
    return made;
  }

  samples::SpentCell keep(const Series& series) const override {
    return samples::SpentCell::of(series);
  }

  std::vector<double> decode(const Encoding& /*encoding*/, const std::vector<float>& outputs,
                             const Encoding::Inputs& inputs) const override {
    // Programs that fill the inputs themselves give the ages as anchors.
    const std::vector<double>& ages = inputs.ages.empty() ? inputs.anchors : inputs.ages;
    std::vector<double> values;
    for (size_t i = 0; i < ages.size(); ++i) {
      const auto answer = samples::LifeAnswer::of(
          std::span(outputs).subspan(i * samples::kLifeQuantiles, samples::kLifeQuantiles),
          ages[i]);
      values.insert(values.end(), {answer.rul, answer.low, answer.high});
    }
    return values;
  }

  std::unique_ptr<tasks::Forecaster> forecaster(tasks::Sitting sitting) const override {
    return std::make_unique<FirstForecaster>(std::move(sitting));
  }
};

}  // namespace

const tasks::TaskType& first_design() {
  static const FirstTask kType;
  return kType;
}

}  // namespace life
}  // namespace batteryrul
