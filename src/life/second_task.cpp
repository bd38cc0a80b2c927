#include "answering/oracle.h"
#include "answering/sudden_falls.h"
#include "batteryrul/core/machine.h"
#include "life_task.h"
#include "teaching/lessons.h"
#include "teaching/targets.h"

namespace batteryrul::life {
namespace {

using samples::Encoding, samples::SampleSet, samples::Series, samples::SpentCells, samples::Window;

/// The ridge baseline is given the blends and the cell's own token, and gives a time for each drop.
constexpr samples::Problem kRidgeProblem{kBlends + 1, kTokenWidth, kDrops, 0};

SampleSet for_ridge(SampleSet set) {
  set.window = kRidgeProblem.window;
  for (int64_t& start : set.starts) start += kTokens - kRidgeProblem.window;
  std::vector<float> times;
  for (size_t i = 0; i < set.targets.size() / nn::kBoundedTargets; ++i) {
    if (i / kDrops % 2 == 0) times.push_back(set.targets[i * nn::kBoundedTargets]);
  }
  set.targets = std::move(times);
  return set;
}

Specimen specimen_of(const Series& series) {
  return Specimen::of(series.cycles, series.feature("soh"), days_in(series.age_unit),
                      series.history_threshold);
}

std::vector<Batch> batches_of(const std::vector<const Series*>& cells) {
  std::map<std::string, std::vector<const Series*>> sets;
  for (const Series* cell : cells) sets[cell->set].push_back(cell);
  std::vector<Batch> batches;
  for (const auto& [name, set] : sets) {
    std::vector<const data::Conditions*> conditions;
    for (const Series* cell : set) conditions.push_back(&cell->conditions);
    const ConditionMap map(conditions);
    Batch& batch = batches.emplace_back();
    for (const Series* cell : set)
      batch.emplace_back(specimen_of(*cell)).place = map.place_of(cell->conditions);
  }
  return batches;
}

class SecondForecaster : public LifeForecaster {
 public:
  using LifeForecaster::LifeForecaster;

  void forecast(const Series& series, std::span<const Window> windows) const override {
    emit_all(series, windows, forecasts_of(series, windows));
  }

  void answer_each(std::span<const Series> cells, bool all_cycles,
                   const std::function<void(const Series&)>& begin) const override {
    // In rounds, so that few forecasts wait in memory, and a request to stop is soon heard.
    const size_t round = sitting().threads * (all_cycles ? 2 : 32);
    for (size_t first = 0; first < cells.size(); first += round) {
      const auto some = cells.subspan(first, std::min(round, cells.size() - first));
      std::vector<samples::Windows> windows(some.size());
      std::vector<std::vector<eval::Forecast>> made(some.size());
      work_through(some.size(), sitting().threads, [&](size_t i) {
        windows[i] = samples::answered_windows(some[i], sitting().task, all_cycles);
        made[i] = forecasts_of(some[i], windows[i]);
      });
      for (size_t i = 0; i < some.size(); ++i) {
        begin(some[i]);
        emit_all(some[i], windows[i], std::move(made[i]));
      }
    }
  }

  tasks::Doubts doubts(const samples::Fitted& seen, const Series& series,
                       int64_t row) const override {
    tasks::Doubts doubts = LifeForecaster::doubts(seen, series, row);
    if (const auto fall = sudden_fall(series, row)) {
      doubts.clauses.emplace_back(fall->rate > 0
                                      ? "its last check-up fell suddenly, so the interval allows "
                                        "for both a knee and a bad measurement"
                                      : "its SOH has lately dropped in one step, so the "
                                        "interval allows for that being no knee");
    }
    return doubts;
  }

  std::vector<eval::Forecast> forecast_to(const Series& series,
                                          std::span<const double> sohs) const override {
    const Window last{0, static_cast<int32_t>(series.size() - 1)};
    return outlooks_of(sitting().members, series, {series, company_}, {&last, 1})
        .front()
        .forecasts(sohs, sitting().calibration, sitting().level);
  }

  SpentCells shown_beside(const Series& series) const override {
    SampleSet unused;
    SpentCells shown;
    for (const Subject* peer : Consultation(series, company_).ask(series.size() - 1, unused).peers)
      shown.push_back(&company_.cell_of(*peer));
    return shown;
  }

  double smooth_soh(const Series& series) const override {
    const Curve curve = record_of(series).whole();
    return curve.now() * curve.start;
  }

  void question(const std::string& set, const std::vector<const Series*>& cells,
                Random& random) const override {
    struct Asked {
      Curve curve;
      int64_t peers;
      double threshold;
      double rul;
    };
    SampleSet tokens;
    std::vector<Asked> asked;
    draw_lessons(batches_of(cells), {.count = kQuestionsOfASet}, random, [&](const Lesson& lesson) {
      const Curve& curve = lesson.own.curve;
      const std::optional<double> life = life_of(lesson.cell, lesson.threshold);
      if (!life || *life <= curve.age) return;
      append_question(lesson.own, lesson.peers, tokens);
      asked.push_back({curve, std::ssize(lesson.peers), lesson.threshold, *life - curve.age});
    });
    const std::vector<double> outputs = mean_outputs(sitting().members, tokens);
    for (size_t i = 0; i < asked.size(); ++i) {
      for (const int64_t peers : {int64_t{0}, asked[i].peers}) {
        eval::Forecast made =
            Outlook({{asked[i].curve, std::span(outputs).subspan(i * kOutputs, kOutputs), peers}})
                .forecast(asked[i].threshold, nullptr, 0);
        made.fold = sitting().label.fold;
        made.cell = name_of_question(set, cells.size(), i);
        made.actual = {asked[i].rul};
        sitting().sink(made);
      }
    }
  }

 private:
  std::vector<eval::Forecast> forecasts_of(const Series& series,
                                           std::span<const Window> windows) const {
    const Consultation consultation(series, company_);
    // A few at a time, as the tokens of a long record would fill the memory.
    constexpr size_t kAtOnce = 512;
    std::vector<Outlook> outlooks;
    std::vector<eval::Forecast> forecasts;
    for (size_t i = 0; i < windows.size(); ++i) {
      if (i % kAtOnce == 0) {
        outlooks = outlooks_of(sitting().members, series, consultation,
                               windows.subspan(i, std::min(kAtOnce, windows.size() - i)));
      }
      eval::Forecast& made = forecasts.emplace_back(outlooks[i % kAtOnce].forecast(
          series.history_threshold, sitting().calibration, sitting().level));
      if (is_too_young(*made.band))
        made.notes.emplace_back("too young to tell: go by the interval");
      add_baselines(made, series, windows[i].last,
                    [&] { return by_ridge(series, consultation, windows[i].last); });
    }
    return forecasts;
  }

  void emit_all(const Series& series, std::span<const Window> windows,
                std::vector<eval::Forecast> forecasts) const {
    for (size_t i = 0; i < windows.size(); ++i)
      emit(series, windows[i].last, std::move(forecasts[i]));
  }

  static bool is_too_young(const eval::Band& band) {
    constexpr double kTimesApart = 5;
    return band.age + band.high > kTimesApart * (band.age + band.low);
  }

  double by_ridge(const Series& series, const Consultation& consultation, int64_t row) const {
    SampleSet tokens;
    const Curve curve = consultation.ask(row, tokens).curve;
    const SampleSet set = for_ridge(std::move(tokens));
    std::vector<double> times;
    for (const tasks::Answerer& member : sitting().members) {
      const std::vector<float> own = member.ridge(set);
      tasks::add_share(times, {own.begin(), own.end()}, sitting().members.size());
    }
    return curve.age *
           Fan<double>::left(times, curve.now() - series.history_threshold / curve.start, false);
  }

  Company company_{sitting().others};
};

class SecondTask : public LifeTask {
 public:
  tasks::Needs needs(const samples::Task& task) const override {
    tasks::Needs needs = LifeTask::needs(task);
    needs.takes_running_cells = true;
    needs.errors = tasks::Needs::Errors::kInWholeBands;
    needs.loss = nn::Loss::kBoundedPinball;
    return needs;
  }

  samples::Problem problem(const Encoding& /*encoding*/) const override {
    return {kTokens, kTokenWidth, kOutputs, 0};
  }
  samples::Problem ridge_problem(const Encoding& /*encoding*/) const override {
    return kRidgeProblem;
  }

  Encoding::Inputs inputs(const Encoding& /*encoding*/, const Series& series,
                          std::span<const Window> windows,
                          const SpentCells& others) const override {
    const Company company(others);
    const Consultation consultation(series, company);
    Encoding::Inputs inputs;
    for (const Window window : windows) {
      const auto [curve, peers] = consultation.ask(window.last, inputs.set);
      inputs.anchors.push_back(inputs.ages.emplace_back(curve.age));
      inputs.rooms.push_back(curve.now() - series.history_threshold / curve.start);
      inputs.precedents.push_back(std::ssize(peers));
    }
    return inputs;
  }

  SampleSet labelled_set(const Encoding& /*encoding*/, std::span<const Series> series,
                         std::span<const Window> windows, const SpentCells& others) const override {
    const Company company(others);
    SampleSet set;
    samples::for_each_cell(windows, [&](int32_t cell, std::span<const Window> own) {
      const Consultation consultation(series[cell], company);
      const Specimen specimen = specimen_of(series[cell]);
      const Curve whole = specimen.record().whole();
      for (const Window window : own) {
        Curve seen = consultation.ask(window.last, set).curve;
        seen.age *= seen.scale();
        seen.start = 1;
        append_targets(specimen, seen, whole, specimen.threshold, set.targets);
      }
    });
    return set;
  }

  tasks::Examples examples(const tasks::Material& material) const override {
    samples::EpisodeSettings settings = material.encoding.pipeline().task.episodes;
    if (settings.per_cell > 0)
      settings.count = std::min(settings.count, settings.per_cell * std::ssize(material.cells));
    tasks::Examples made{.validation = labelled_set(material.encoding, material.series,
                                                    material.parts.validation, material.others)};
    SampleSet& training = made.training;
    training.rows.reserve(settings.count * kTokens * kTokenWidth);
    SampleSet of_ridge;
    Random random(material.seed);
    const int64_t every = 1 + settings.count / kMostExamplesOfRidge;
    draw_lessons(batches_of(material.cells), settings, random, [&](const Lesson& lesson) {
      const auto add_to = [&](SampleSet& set, std::span<const Subject* const> peers) {
        append_question(lesson.own, peers, set);
        append_targets(lesson.cell, lesson.own.curve, lesson.whole, lesson.threshold, set.targets);
      };
      add_to(training, lesson.peers);
      // Ridge has one answer, which must serve with peers and without.
      if (training.size() % every == 0)
        add_to(of_ridge, lesson.peers.first(of_ridge.size() % 3 == 0 ? 0 : lesson.peers.size()));
    });
    require_examples(training);
    material.fit_ridge(for_ridge(of_ridge.size() > 0 ? std::move(of_ridge) : training),
                       for_ridge(made.validation));
    return made;
  }

  samples::SpentCell keep(const Series& series) const override { return kept_cell(series); }

  std::vector<double> decode(const Encoding& /*encoding*/, const std::vector<float>& outputs,
                             const Encoding::Inputs& inputs) const override {
    if (outputs.size() != inputs.rooms.size() * kOutputs)
      throw std::invalid_argument("the outputs are not those of the model for these inputs");
    const std::vector<double> all(outputs.begin(), outputs.end());
    std::vector<double> values;
    for (size_t i = 0; i < inputs.rooms.size(); ++i) {
      // Only the room counts, so the cell may as well stand at 0.
      const Glance glance({.age = inputs.ages[i]}, std::span(all).subspan(i * kOutputs, kOutputs),
                          inputs.precedents[i]);
      const double soh = -inputs.rooms[i];
      values.insert(values.end(), {glance.left(glance.fan.centre, soh, false),
                                   glance.left(glance.fan.low, soh, false),
                                   glance.left(glance.fan.high, soh, true)});
    }
    return values;
  }

  std::unique_ptr<tasks::Forecaster> forecaster(tasks::Sitting sitting) const override {
    return std::make_unique<SecondForecaster>(std::move(sitting));
  }
};

}  // namespace

const tasks::TaskType& second_design() {
  static const SecondTask kType;
  return kType;
}

}  // namespace batteryrul::life
