#include "batteryrul/train/probe.h"

#include "batteryrul/core/log.h"
#include "batteryrul/core/random.h"
#include "batteryrul/core/signals.h"
#include "engine.h"

namespace batteryrul::train {

Probe probe(const models::Recipe& network, const samples::Problem& problem, Settings settings,
            const Runtime& runtime, int64_t steps) {
  Random random(0);
  samples::SampleSet set{problem.window, problem.features};
  for (int64_t i = 0; i < settings.batch * steps; ++i) set.starts.push_back(i);
  set.rows.resize((set.size() + problem.window) * problem.features);
  set.targets.resize(set.size() * (settings.loss == nn::Loss::kBoundedPinball
                                       ? problem.horizon / nn::kBoundedOutputs * nn::kBoundedTargets
                                       : problem.horizon));
  for (std::vector<float>* values : {&set.rows, &set.targets}) {
    for (float& value : *values) value = static_cast<float>(random.normal(0, 1));
  }
  // The first epoch pays for what is set up once.
  settings.schedule = {.kind = Schedule::Kind::kConstant, .rate = 1e-5, .epochs = 2};
  settings.patience = 0;
  settings.augmentation = {};
  const std::unique_ptr<Estimator> model = make_estimator(network, problem, settings, runtime);
  model->load(model->weights());  // So that it does not pretrain.
  std::vector<std::chrono::steady_clock::time_point> ends;
  const log::Hush hush;
  model->fit(set, {},
             {.observe = [&](const Epoch&) { ends.push_back(std::chrono::steady_clock::now()); }});
  return {std::chrono::duration<double>(ends.back() - ends.front()).count() / steps,
          model->predict(set)};
}

Runtime faster_of(const Runtime& a, const Runtime& b, const models::Recipe& network,
                  const samples::Problem& problem, const Settings& settings, int at_once) {
  constexpr int64_t kSteps = 8;
  const Runtime of_one_member{a.device, at_once > 1 ? 1 : a.threads};
  const double a_s =
      probe(network, problem, settings, of_one_member, kSteps).seconds_per_step / at_once;
  double b_s = 0;
  try {
    b_s = probe(network, problem, settings, b, kSteps).seconds_per_step;
  } catch (const Interrupted&) {
    throw;
  } catch (const std::exception& error) {
    log::warn("device: ", a.device, ", as ", b.device, " cannot be used: ", failure_text(error));
    return a;
  }
  const Runtime& faster = a_s <= b_s ? a : b;
  log::info("device: ", faster.device, ", as a step takes ", rounded_text(1000 * a_s, 2), " ms on ",
            a.device, " and ", rounded_text(1000 * b_s, 2), " ms on ", b.device,
            " (--device chooses)");
  return faster;
}

}  // namespace batteryrul::train
