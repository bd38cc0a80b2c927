#include "trainer.h"

#include <span>

#include "batteryrul/core/log.h"
#include "batteryrul/core/random.h"
#include "batteryrul/core/signals.h"
#include "batteryrul/train/stepper.h"
#include "batteryrul/train/stored.h"
#include "forecasting.h"
#include "position.h"
#include "progress_bar.h"

namespace batteryrul::train {
namespace {

using Clock = std::chrono::steady_clock;

// Saving waits for the device, so it is rare within an epoch. Between epochs it is spaced so that
// it takes a small share of the time, however large the model or slow the disk.
constexpr auto kSaveBetweenEpochs = std::chrono::milliseconds(250);
constexpr int kWorkPerSave = 50;
constexpr int64_t kValidationBatch = 64;
constexpr int64_t kMonitorBatch = 512;

struct Plan {
  models::Stage stage;
  std::string name;
  Settings settings;
  nn::Program::Function loss;
  nn::Program::Function validation_loss;
  nn::Program::Function monitor;
  std::string monitor_name;
  const DeviceSet* set = nullptr;
};

/// What the stages of one fit share.
struct Fit {
  models::Network& network;
  const DeviceSet& training;
  int64_t validation_size;
  const Checkpoints& checkpoints;
  Position position;
  History history;
};

Plan pretraining_plan(const models::Pretraining& asked, const DeviceSet& set,
                      const Settings& base) {
  return {
      .stage = models::Stage::kPretraining,
      .name = "pretrain",
      .settings = {.optimiser = {OptimiserSettings::Kind::kSgd, asked.momentum, asked.weight_decay},
                   .schedule = {.rate = asked.rate, .epochs = asked.epochs},
                   .batch = asked.batch,
                   .seed = derive_seed(base.seed, 0),
                   .fused = base.fused},
      .loss = [&set, asked](const Tensor& indices) { return asked.loss(set.windows(indices)); },
      .monitor = [&set,
                  asked](const Tensor& indices) { return asked.monitor(set.windows(indices)); },
      .monitor_name = asked.monitor_name,
      .set = &set};
}

Plan training_plan(const models::Network& network, const DeviceSet& training,
                   const std::optional<DeviceSet>& validation, const Settings& settings) {
  // A mean of roots would depend on the batches.
  const nn::Loss kind = settings.loss == nn::Loss::kRmse ? nn::Loss::kMse : settings.loss;
  Plan plan{models::Stage::kTraining, "train", settings,
            training_loss(network, training, settings)};
  plan.set = &training;
  if (validation) {
    plan.validation_loss = [&validation, kind, delta = settings.huber_delta,
                            forecast = forecasting(network, *validation)](const Tensor& indices) {
      return nn::loss(forecast(validation->windows(indices)).prediction,
                      validation->targets(indices), kind, 1, delta);
    };
  }
  return plan;
}

class StageLoop {
 public:
  StageLoop(Fit& fit, const Plan& plan)
      : fit_(fit),
        at_(fit.position),
        plan_(plan),
        settings_(plan.settings),
        samples_(plan.set->size() * (settings_.augmentation.any() ? 2 : 1)),
        steps_per_epoch_((samples_ + settings_.batch - 1) / settings_.batch),
        stepper_(fit.network, plan.loss, settings_.optimiser, settings_.fused),
        validator_(plan.validation_loss, {.fused = settings_.fused}),
        monitor_(plan.monitor, {.fused = settings_.fused}),
        loss_sum_(fit.training.device()),
        bar_(fit.checkpoints.log_prefix + plan.name, plan.monitor_name, settings_.schedule.epochs,
             epochs_done()) {
    if (at_.steps > 0)
      stepper_.optimiser().load(select_under(fit.checkpoints.resume_from->tensors, "optimiser."));
    loss_sum_.set(at_.loss_sum);
  }

  void run() {
    // A batch too large to hold is refused here, before the first file is written.
    fit_.network.train(true);
    stepper_.prepare(std::min(settings_.batch, samples_));
    if (at_.steps == 0) save();
    while (at_.steps < settings_.schedule.epochs * steps_per_epoch_ && !at_.stopped_early)
      run_epoch();
    save_if_due({});
    if (!plan_.validation_loss || !settings_.keep_best) return;
    stepper_.optimiser().restore_best();
    log::info(fit_.checkpoints.log_prefix,
              at_.stopped_early ? concat("stopped early after epoch ", epochs_done(), "; ") : "",
              "keeping epoch ", at_.best_epoch, ", which has the lowest validation loss");
  }

 private:
  double epochs_done(int64_t more_steps = 0) const {
    return static_cast<double>(at_.steps + more_steps) / steps_per_epoch_;
  }

  Tensor shuffled(int64_t epoch) const {
    const Tensor order = at::arange(samples_, at::kLong);
    Random(derive_seed(~settings_.seed, epoch))
        .shuffle(std::span(order.data_ptr<int64_t>(), samples_));
    return order.to(fit_.training.device());
  }

  void run_epoch() {
    Epoch epoch{.stage = plan_.name, .number = at_.steps / steps_per_epoch_ + 1};
    const Tensor order = shuffled(epoch.number);
    fit_.network.train(true);
    for (int64_t first = at_.steps % steps_per_epoch_ * settings_.batch; first < samples_;
         first += settings_.batch) {
      const int64_t count = std::min(settings_.batch, samples_ - first);
      epoch.rate = settings_.schedule.rate_at(epochs_done(), epochs_done(1), at_.plateaus);
      loss_sum_.add(stepper_.step(order, first, count, epoch.rate, ++at_.steps, settings_.seed),
                    count);
      bar_.advance(epochs_done());
      if (first + count < samples_) save_if_due(Clock::duration::max());
    }
    fit_.network.train(false);
    epoch.loss = loss_sum_.value() / samples_;
    require_finite(epoch.loss);
    loss_sum_.set(0);
    if (plan_.validation_loss) epoch.validation_loss = validate();
    if (plan_.monitor)
      epoch.monitor = monitor_.run(order, 0, std::min(samples_, kMonitorBatch), 0).item<double>();
    judge(epoch);
    fit_.history.push_back(epoch);
    bar_.end_epoch(epoch);
    if (fit_.checkpoints.observe) fit_.checkpoints.observe(epoch);
    save_if_due(std::max<Clock::duration>(kSaveBetweenEpochs, save_took_ * kWorkPerSave));
  }

  double validate() {
    const int64_t size = fit_.validation_size;
    const Tensor order = at::arange(size, at::dtype(at::kLong).device(fit_.training.device()));
    LossSum sum(order.device());
    for (int64_t first = 0; first < size; first += kValidationBatch) {
      const int64_t count = std::min(kValidationBatch, size - first);
      sum.add(validator_.run(order, first, count, 0), count);
    }
    const double loss = sum.value() / size;
    require_finite(loss);
    return settings_.loss == nn::Loss::kRmse ? std::sqrt(loss) : loss;
  }

  void judge(const Epoch& epoch) {
    const double loss = plan_.validation_loss ? epoch.validation_loss : epoch.loss;
    if (loss < at_.best_loss) {
      at_.best_loss = loss;
      at_.best_epoch = epoch.number;
      at_.flat_epochs = 0;
      stepper_.optimiser().remember_best();
    } else if (++at_.flat_epochs >= settings_.schedule.plateau_patience) {
      at_.flat_epochs = 0;
      ++at_.plateaus;
    }
    at_.stopped_early =
        settings_.patience > 0 && epoch.number - at_.best_epoch >= settings_.patience;
  }

  void require_finite(double loss) {
    if (std::isfinite(loss) && stepper_.optimiser().weights_are_finite()) return;
    throw std::runtime_error(concat(
        "the loss turned NaN or infinite in ", plan_.name, " epoch ", std::ceil(epochs_done()),
        "; the last good checkpoint is kept. Lower the learning rate, or set train.clip"));
  }

  void save_if_due(Clock::duration interval) {
    const int signal = DeferredSignals::pending();
    if (signal == 0 &&
        Clock::now() - saved_ < std::min<Clock::duration>(interval, fit_.checkpoints.longest_gap))
      return;
    save();
    if (signal != 0) {
      throw Interrupted(signal,
                        concat("stopped in ", plan_.name, " epoch ", std::ceil(epochs_done()),
                               " and saved a checkpoint; add --resume to go on"));
    }
  }

  void save() {
    if (!fit_.checkpoints.save) return;
    const Clock::time_point began = Clock::now();
    at_.loss_sum = loss_sum_.value();
    require_finite(at_.loss_sum);
    TensorFile state{
        .metadata = {{"position", position_text(at_)}, {"history", history_text(fit_.history)}}};
    insert_under(state.tensors, "model.", store(parameters_of(fit_.network)));
    insert_under(state.tensors, "optimiser.", stepper_.optimiser().state());
    fit_.checkpoints.save(std::move(state), fit_.history);
    saved_ = Clock::now();
    save_took_ = saved_ - began;
  }

  Fit& fit_;
  Position& at_;
  const Plan& plan_;
  const Settings& settings_;
  int64_t samples_;
  int64_t steps_per_epoch_;
  Stepper stepper_;
  nn::Program validator_;
  nn::Program monitor_;
  LossSum loss_sum_;
  ProgressBar bar_;
  Clock::time_point saved_ = Clock::now();
  Clock::duration save_took_{};
};

}  // namespace

History train_network(models::Network& network, const samples::SampleSet& training,
                      const samples::SampleSet& validation, const Settings& settings,
                      torch::Device device, const Checkpoints& checkpoints, Start start) {
  const DeferredSignals signals;
  const DeviceSet training_set(training.for_rollouts ? *training.for_rollouts : training, device);
  std::optional<DeviceSet> validation_set;
  if (validation.size() > 0)
    validation_set.emplace(validation.for_rollouts ? *validation.for_rollouts : validation, device);

  std::optional<DeviceSet> unlabelled;
  if (training.for_pretraining) unlabelled.emplace(*training.for_pretraining, device);

  std::vector<Plan> plans;
  if (const auto asked = network.pretraining(); asked && start == Start::kFresh)
    plans.push_back(pretraining_plan(*asked, unlabelled ? *unlabelled : training_set, settings));
  plans.push_back(training_plan(network, training_set, validation_set, settings));

  Fit fit{network, training_set, validation_set ? validation_set->size() : 0, checkpoints};
  if (const auto& state = checkpoints.resume_from) {
    restore(parameters_of(network), select_under(state->tensors, "model."));
    fit.position = parse_position(state->metadata.at("position"));
    fit.history = parse_history(state->metadata.at("history"));
  } else if (start == Start::kFresh) {
    network.prepare(training);
  }
  if (settings.schedule.epochs == 0) return {};
  for (; fit.position.stage < std::ssize(plans); fit.position = {.stage = fit.position.stage + 1}) {
    const Plan& plan = plans[fit.position.stage];
    network.enter(plan.stage);
    StageLoop(fit, plan).run();
  }
  return std::move(fit.history);
}

}  // namespace batteryrul::train
