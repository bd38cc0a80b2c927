#include "batteryrul/experiment/training.h"

#include <atomic>
#include <mutex>

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/machine.h"
#include "batteryrul/core/signals.h"
#include "batteryrul/core/version.h"
#include "batteryrul/experiment/history_file.h"
#include "batteryrul/train/probe.h"
#include "checkpoint.h"
#include "config/named_data.h"
#include "estimator/engine.h"
#include "fold_tester.h"
#include "run_folder/calibrating.h"
#include "run_folder/event_file.h"
#include "run_folder/graph_file.h"
#include "run_folder/predictions_file.h"
#include "run_folder/run_folder.h"
#include "tasks/task_type.h"

namespace batteryrul::experiment {
namespace {

void check_same_config(const std::filesystem::path& out, const Manifest& former,
                       const Json& config) {
  if (former.checksums.contains(kConfigFile) &&
      former.checksums.at(kConfigFile) == config_checksum(config))
    return;
  // Read afresh, so that an option added since the run began counts as its default.
  for (const std::string& key :
       differing_keys(Config::read(read_stored_config(out, former)).resolved, config)) {
    if (key == "data.paths" || key == "data.curves" || key == "data.conditions") continue;
    throw InputError(out.string(), ": cannot resume, as ", key,
                     " differs from the run's; choose another --out, or add --overwrite instead");
  }
}

void check_same_run(const std::filesystem::path& out, const Manifest& former, const Plan& plan) {
  check_same_config(out, former, plan.config.resolved);
  const Manifest& now = plan.manifest;
  if (!std::ranges::equal(former.data, now.data, {}, &DataFile::sha256, &DataFile::sha256)) {
    throw InputError(out.string(),
                     ": cannot resume, as the data differs from what the run began with");
  }
  if (!former.finished && (former.threads != now.threads || former.device != now.device ||
                           former.libtorch_version != now.libtorch_version)) {
    log::warn("the run began on ", former.device, " with ", counted(former.threads, "thread"),
              " and LibTorch ", former.libtorch_version,
              ", so its weights may differ slightly from those of an unbroken run");
  }
}

/// Members that each have a thread need not wait for one another, as the threads of one would.
size_t members_at_once(const Plan& plan, const train::Runtime& runtime) {
  const size_t members = plan.partitions.size();
  const auto threads = static_cast<size_t>(runtime.threads);
  // LibTorch's own operations draw from one generator.
  const bool may = runtime.device == "cpu" && plan.config.training.fused;
  return may && 2 * members > threads ? std::min(members, threads) : 1;
}

/// A GPU runs no fused kernels, so it may lose to the CPU on a small model.
train::Runtime faster_device(const Plan& plan, const train::Runtime& gpu) {
  const Config& config = plan.config;
  train::Runtime cpu{"cpu", gpu.threads};
  if (!std::holds_alternative<models::NetworkBuilder>(config.recipe.build)) return cpu;
  train::Settings settings = config.training;
  if (!tasks::needs_of(config.task()).compares_cells)
    settings.batch = std::clamp<int64_t>(std::ssize(plan.partitions[0].train), 1, settings.batch);
  const samples::Encoding encoding(config.pipeline, plan.manifest.folds[0].scalers);
  return train::faster_of(cpu, gpu, config.recipe, encoding.problem(), settings,
                          static_cast<int>(members_at_once(plan, cpu)));
}

/// Trains the members of a plan, and writes the run.
class Training {
 public:
  Training(Plan& plan, RunFolder& folder, train::Runtime runtime)
      : plan_(plan),
        folder_(folder),
        at_once_(members_at_once(plan, runtime)),
        progress_(plan.partitions.size()) {
    if (at_once_ > 1) runtime.threads = 1;
    for (size_t i = 0; i < plan.partitions.size(); ++i) members_.push_back(plan.member(i, runtime));
    if (folder.resumed() && std::filesystem::exists(folder / kCheckpointFile)) {
      TensorFile checkpoint = read_tensor_file(folder / kCheckpointFile);
      if (checkpoint.metadata["run"] != identity()) {
        throw InputError((folder / kCheckpointFile).string(), ": belongs to another run");
      }
      progress_ = progress_in(checkpoint, members_.size());
      log::info("resuming from the checkpoint");
    }
  }

  void run() {
    fit_all();
    finish();
  }

 private:
  /// Ends a member's training, as another's has failed.
  struct Abandoned : std::exception {};

  void fit_all() {
    // Held between members too, so that every thread sees the signal.
    std::optional<DeferredSignals> signals;
    if (at_once_ > 1 && std::holds_alternative<models::NetworkBuilder>(plan_.config.recipe.build))
      signals.emplace();
    work_through(members_.size(), at_once_, [this](size_t member) {
      try {
        if (const auto& weights = progress_[member].weights) return members_[member].load(*weights);
        fit(member);
      } catch (const Abandoned&) {
        return;
      } catch (...) {
        has_failed_ = true;
        throw;
      }
    });
  }

  /// Tells this run's checkpoints from those of other data or another seed.
  std::string identity() const {
    Sha256 hash;
    hash.update(std::to_string(plan_.config.training.seed));
    for (const DataFile& file : plan_.manifest.data) hash.update(file.sha256);
    return hash.finish();
  }

  void fit(size_t member) {
    std::vector<std::string> parts;
    for (const eval::Split split : kSplits) {
      const SplitPart& part = plan_.manifest.folds[member].split.at(eval::name_of(split));
      parts.push_back(concat(eval::name_of(split), " ", counted(part.windows, "window"), " of ",
                             counted(std::ssize(part.cells), "cell")));
    }
    const size_t ensemble = plan_.config.training.ensemble;
    const std::string name = concat(
        plan_.folds() > 1 ? concat("fold ", member / ensemble + 1, " of ", plan_.folds())
                          : name_of(plan_.config.split.kind) + " split",
        ensemble > 1 ? concat(", member ", member % ensemble + 1, " of ", ensemble) : "", ": ");
    log::info(name, join(parts));

    const auto save = [&](TensorFile state, const train::History& history) {
      const std::lock_guard lock(mutex_);
      progress_[member] = {.state = std::move(state), .history = history};
      save_checkpoint();
    };
    std::optional<EventFile> events;
    if (plan_.config.training.tensorboard)
      events.emplace(folder_ / kEventsFolder, member, members_.size(), progress_[member].history);
    const auto observe = [&](const train::Epoch& epoch) {
      if (events) events->add(epoch);
      if (has_failed_ && DeferredSignals::pending() == 0) throw Abandoned();
    };
    train::History history = plan_.fit(members_[member], member,
                                       {.resume_from = progress_[member].state,
                                        .save = save,
                                        .observe = observe,
                                        .log_prefix = at_once_ > 1 ? name : ""});
    const std::lock_guard lock(mutex_);
    progress_[member] = {.weights = members_[member].weights(), .history = std::move(history)};
  }

  void save_checkpoint() {
    folder_.begin(plan_.manifest, plan_.config.resolved);
    TensorFile checkpoint = checkpoint_of(progress_);
    checkpoint.metadata["run"] = identity();
    write_tensor_file(folder_ / kCheckpointFile, checkpoint);
    write_history();
  }

  void write_history() const {
    std::vector<train::History> all;
    all.reserve(progress_.size());
    for (const Progress& each : progress_) all.push_back(each.history);
    write_histories(folder_ / kHistoryFile, all, plan_.config.training.ensemble);
  }

  void predict_and_calibrate() {
    const size_t ensemble = plan_.config.training.ensemble;
    const tasks::Needs needs = tasks::needs_of(plan_.config.task());
    const bool is_pretraining = plan_.config.is_pretraining();
    Manifest& manifest = plan_.manifest;
    PredictionsWriter writer(folder_ / kPredictionsFile, predictor_names(plan_.config),
                             needs.errors >= tasks::Needs::Errors::kInBands);
    Calibrating calibrating(plan_.config, manifest);
    for (size_t fold = 0; fold < plan_.folds(); ++fold) {
      const auto members = std::span(members_).subspan(fold * ensemble, ensemble);
      const FoldTester tester(plan_, fold, members, FoldTester::Baselines::kWith);
      if (is_pretraining) {
        tester.forecast(eval::Split::kTest, [&](const auto& forecast) { writer.add(forecast); });
        tester.question_held_out_labs([&](const auto& forecast) { calibrating.add(forecast); });
        continue;
      }
      for (const eval::Split split : kSplits) {
        const auto lives = tester.forecast(split, [&](const eval::Forecast& forecast) {
          writer.add(forecast);
          if (!needs.runs_on || split != eval::Split::kValidation) calibrating.add(forecast);
        });
        manifest.lives.insert(manifest.lives.end(), lives.begin(), lives.end());
      }
      if (needs.runs_on)
        tester.rehearse([&](const eval::Forecast& forecast) { calibrating.add(forecast); });
    }
    calibrating.store_in(manifest);
    if (plan_.origin && needs.compares_cells && !is_pretraining) lean_on_origin();
    manifest.checksums[kPredictionsFile] = writer.commit();
  }

  /// A few cells cannot calibrate alone. Weights that were not trained keep their calibration, and
  /// so do those of a test in progress, whose spent cells are no sample of the others.
  void lean_on_origin() const {
    constexpr size_t kSpentForEachRunning = 4;
    const auto& kept = plan_.manifest.spent_cells;
    const size_t running = std::ranges::count(kept, true, &samples::SpentCell::is_running);
    const bool is_mostly_spent = kept.size() - running >= kSpentForEachRunning * running;
    const auto lean = [&](eval::Calibration& own, size_t fold) {
      const eval::Calibration& former =
          calibration_of(*plan_.origin, plan_.starts[fold * plan_.config.training.ensemble]);
      own = plan_.config.training.schedule.epochs > 0 && is_mostly_spent ? own.blended_with(former)
                                                                         : former;
    };
    for (size_t fold = 0; fold < plan_.folds(); ++fold)
      lean(plan_.manifest.calibrations[fold], fold);
    lean(plan_.manifest.calibration, 0);
  }

  void finish() {
    folder_.begin(plan_.manifest, plan_.config.resolved);
    write_history();
    StoredTensors weights;
    for (size_t i = 0; i < members_.size(); ++i)
      insert_under(weights, fold_prefix(i, members_.size()), members_[i].weights());
    write_tensor_file(
        folder_ / kWeightsFile,
        {weights, {{"format", "pt"}, {"format_version", std::to_string(kRunFormatVersion)}}});
    plan_.overview.write(folder_ / kOverviewFile);
    predict_and_calibrate();
    Manifest& manifest = plan_.manifest;
    for (const char* name : {kWeightsFile, kOverviewFile})
      manifest.checksums[name] = sha256_of_file(folder_ / name);
    if (write_graphs(folder_ / kGraphFile, members_))
      manifest.checksums[kGraphFile] = sha256_of_file(folder_ / kGraphFile);
    manifest.finished = true;
    manifest.write(folder_ / kManifestFile);
  }

  Plan& plan_;
  RunFolder& folder_;
  size_t at_once_;
  std::vector<Member> members_;
  /// Guards the folder and changes to the progress.
  std::mutex mutex_;
  std::vector<Progress> progress_;
  std::atomic<bool> has_failed_ = false;
};

/// Whether the run was fine-tuning a built-in model of another design than today's.
bool has_lost_its_origin(const std::filesystem::path& out, const Manifest& former) {
  const Config config = Config::read(read_stored_config(out, former));
  return is_built_in_run(config.training.init) &&
         Run::to_predict_with(kPretrainedRun).config().task().life_design !=
             config.task().life_design;
}

}  // namespace

void train_run(const TrainRequest& request) {
  Json given = request.config.given;
  if (request.existing == Existing::kResume) keep_former_defaults(request.out, given);
  Config config = Config::read(given);  // Slips are told before anything slow.
  std::error_code absent;
  if (std::filesystem::equivalent(config.training.init, request.out, absent))
    throw InputError(request.out.string(), ": is the run to start from; choose another --out");
  RunFolder folder(request.out, request.existing);
  const std::optional<Manifest>& former = folder.resumed();
  // Asked for with its own config, a finished run needs no data, which may be long gone.
  const auto finished = [&] { log::info(request.out.string(), " is finished already"); };
  if (former && former->finished &&
      config.resolved == Config::read(read_stored_config(request.out, *former)).resolved)
    return finished();
  if (former && !former->finished && has_lost_its_origin(request.out, *former)) {
    log::warn(request.out.string(),
              " began from the pretrained model of an earlier release, so it begins again");
    folder.start_afresh();
  }
  // A run stays on the CPU that it chose. If it chose a GPU, it takes the one that there is.
  const bool stays_on_cpu = request.device == "auto" && former && former->device == "cpu";
  train::Runtime runtime =
      engine().start_runtime(stays_on_cpu ? "cpu" : request.device,
                             request.threads == 0 && former ? former->threads : request.threads);

  if (request.table.empty())
    config.settle_paths(located_paths(config, request.config.folders, request.data_folder));
  config.resolved["data"]["conditions"] = config.origin.conditions =
      located_conditions(config, request.config.folders, request.data_folder);
  config.settle_curves(located_curves(config, request.config.folders, request.data_folder));
  Plan plan = Plan::make(std::move(config), request.table, request.conditions_table);
  if (request.device == "auto" && runtime.device != "cpu" && !former)
    runtime = faster_device(plan, runtime);
  plan.manifest.batteryrul_version = version();
  plan.manifest.libtorch_version = engine().libtorch_version();
  plan.manifest.device = runtime.device;
  plan.manifest.threads = runtime.threads;
  if (former) check_same_run(request.out, *former, plan);
  if (former && former->finished) return finished();
  Training(plan, folder, runtime).run();
}

}  // namespace batteryrul::experiment
