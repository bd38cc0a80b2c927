#include "batteryrul/tuning/tune.h"

#include <deque>
#include <sstream>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/folder_lock.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/machine.h"
#include "batteryrul/core/signals.h"
#include "batteryrul/tuning/study.h"
#include "estimator/engine.h"
#include "settings.h"
#include "workers.h"

namespace batteryrul::tuning {
namespace {

using experiment::Existing;

/// Trials are compared after each such share of their epochs.
constexpr int kRungsPerTraining = 4;

/// What a worker does. It sends the count of GPUs in use and rungs, and then a score, a failure, or
/// a refusal of the device.
void run_trial(experiment::Trials& trials, const Json& values, const Settings& settings,
               const TuneRequest& request, size_t place, const Workers::Send& send) {
  log::set_level(log::Level::kError);
  train::Runtime runtime;
  try {
    // Only a worker may count them, as CUDA does not survive a fork.
    const int gpus = request.device == "cpu" ? 0 : engine().gpu_count();
    runtime = engine().start_runtime(device_of_worker(request, place, gpus), request.threads);
    send({{"gpus", runtime.device == "cpu" ? 0 : request.device.starts_with("cuda:") ? 1 : gpus}});
  } catch (const InputError& error) {
    return send({{"refusal", error.what()}});
  }
  double lowest = INFINITY;
  int rung = 1;
  const auto epoch = [&](double share, double loss) {
    lowest = std::min(lowest, loss);
    for (; rung < kRungsPerTraining && share * kRungsPerTraining >= rung; ++rung) {
      if (settings.losses_compare())
        send({{"rung", concat(100 * rung / kRungsPerTraining, "% of the epochs")},
              {"value", lowest}});
    }
  };
  const auto fold = [&](int64_t folds, double score) {
    if (std::isfinite(score)) send({{"rung", counted(folds, "fold")}, {"value", score}});
  };
  try {
    const double score = trials.score(values, settings.measure, runtime, {epoch, fold});
    send(std::isfinite(score) ? Json{{"score", score}}
                              : Json{{"failure", "its score is not finite"}});
  } catch (const std::exception& error) {
    const std::string cause = failure_text(error);
    // A trial has no checkpoint, so the advice that follows does not apply.
    send({{"failure", cause.substr(0, cause.find("; the last good checkpoint"))}});
  }
}

class Search {
 public:
  Search(const TuneRequest& request, const Settings& settings, experiment::Trials& trials,
         Study study)
      : request_(request), settings_(settings), trials_(trials), study_(std::move(study)) {
    for (size_t id = 0; id < study_.trials.size(); ++id) {
      if (study_.trials[id].state == Trial::State::kRunning) broken_off_.push_back(id);
    }
  }

  const Study& run() {
    const DeferredSignals signals;
    while (true) {
      while (workers_.count() < jobs() && start_next()) {
      }
      if (workers_.count() == 0) break;
      const auto event = workers_.next();
      if (const int signal = DeferredSignals::pending(); signal != 0)
        throw Interrupted(signal, "stopped; add --resume to go on");
      if (event) receive(event->id, event->message);
    }
    save();
    return study_;
  }

 private:
  /// By default one for each GPU, or as many as fill the cores. The first worker tells which.
  size_t jobs() const {
    if (request_.jobs > 0) return request_.jobs;
    if (!request_.gpus.empty()) return request_.gpus.size();
    return gpus_ == 0 ? std::max(1, usable_cores() / request_.threads) : gpus_.value_or(1);
  }

  bool start_next() {
    size_t id = study_.trials.size();
    if (!broken_off_.empty()) {
      id = broken_off_.front();
      broken_off_.pop_front();
    } else {
      if (std::ssize(study_.trials) >= study_.planned) return false;
      const std::vector<Observation> seen(study_.trials.begin(), study_.trials.end());
      if (should_wait(settings_.method, seen)) return false;
      auto point = propose(settings_.method, settings_.space, seen, settings_.seed);
      if (!point) return false;
      study_.trials.push_back({{std::move(*point)}});
      save();
    }
    const Json values = settings_.space.values_at(study_.trials[id].point);
    size_t place = 0;
    while (places_.contains(place)) ++place;
    places_[place] = id;
    workers_.start(id, [&](const Workers::Send& send) {
      run_trial(trials_, values, settings_, request_, place, send);
    });
    return true;
  }

  void receive(size_t id, const Json& message) {
    Trial& trial = study_.trials[id];
    if (message.contains("refusal")) throw InputError(message["refusal"].get<std::string>());
    if (message.contains("gpus")) {
      gpus_ = message["gpus"].get<int>();
      return;
    }
    if (message.contains("rung")) {
      const std::string rung = message["rung"];
      trial.rungs[rung] = message["value"];
      if (!settings_.prune || !study_.is_hopeless(rung, message["value"])) return;
      trial.state = Trial::State::kPruned;
      trial.note = "behind the others after " + rung;
    } else if (message.contains("score")) {
      trial.state = Trial::State::kFinished;
      trial.score = message["score"];
    } else {
      trial.state = Trial::State::kFailed;
      trial.note = message.is_null() ? "its process was killed, or crashed" : message["failure"];
    }
    trial.seconds = workers_.stop(id);
    std::erase_if(places_, [&](const auto& taken) { return taken.second == id; });
    log::info("trial ", id, " ", settings_.space.values_at(trial.point).dump(), ": ",
              trial.note.empty() ? concat(settings_.measure_name, " ", rounded_text(trial.score))
                                 : trial.note,
              study_.best() == id ? ", the best so far" : "");
    save();
  }

  void save() const {
    study_.write(request_.out / kStudyFile);
    std::ostringstream table;
    tables::write_table(table, study_.table(settings_.space, settings_.measure_name),
                        tables::Format::kCsv);
    write_file(request_.out / kTrialsFile, table.str());
    if (const auto best = study_.best()) {
      const Json values = settings_.space.values_at(study_.trials[*best].point);
      write_file(request_.out / kBestFile, json_text(trials_.config_with(values)));
    }
  }

  const TuneRequest& request_;
  const Settings& settings_;
  experiment::Trials& trials_;
  Study study_;
  std::deque<size_t> broken_off_;
  std::optional<int> gpus_;
  Workers workers_;
  /// The trial in each worker's place.
  std::map<size_t, size_t> places_;
};

void check_folder(const TuneRequest& request) {
  std::error_code absent;
  if (std::filesystem::exists(request.out / kStudyFile, absent)) {
    if (request.existing != Existing::kRefuse) return;
    throw InputError(request.out.string(),
                     ": holds a study already; choose another --out, or add --resume to go on or "
                     "--overwrite to replace it");
  }
  for (const char* name : {kTrialsFile, kBestFile}) {
    if (!std::filesystem::exists(request.out / name, absent)) continue;
    throw InputError((request.out / name).string(),
                     ": is no part of a study, and would be replaced; choose another --out");
  }
}

Study open_study(const TuneRequest& request, const Settings& settings,
                 const std::string& fingerprint) {
  Study study{fingerprint, settings.default_trials()};
  if (request.existing == Existing::kResume && std::filesystem::exists(request.out / kStudyFile)) {
    study = Study::read(request.out / kStudyFile);
    if (study.fingerprint != fingerprint) {
      throw InputError(
          request.out.string(),
          ": cannot resume, as the config, its space or the data differ from the study's");
    }
    for (const Trial& trial : study.trials) {
      if (trial.point.size() != settings.space.dimensions().size())
        throw InputError((request.out / kStudyFile).string(),
                         ": is damaged: a trial does not fit the space");
    }
  } else {
    std::filesystem::remove(request.out / kBestFile);
  }
  study.planned = settings.trials.value_or(study.planned);
  return study;
}

}  // namespace

std::string device_of_worker(const TuneRequest& request, size_t place, int gpu_count) {
  if (!request.gpus.empty()) return concat("cuda:", request.gpus[place % request.gpus.size()]);
  const bool takes_any = request.device == "auto" || request.device == "cuda";
  return takes_any && gpu_count > 0 ? concat("cuda:", place % gpu_count) : request.device;
}

tables::Table tune(const TuneRequest& request) {
  const Settings settings = Settings::read(request.config);
  check_folder(request);
  experiment::Trials trials(request.config, request.data_folder, settings.folds);
  for (const Dimension& dimension : settings.space.dimensions())
    trials.check_tunable(dimension.key);
  trials.score_only_within_reach_of(
      settings.longest_span(experiment::Config::read(request.config.given).task()));
  make_folder(request.out);
  const FolderLock lock(request.out, "tuning");
  check_folder(request);

  log::info("trials are scored by ", settings.measure_name, " on ", trials.basis());
  Search search(request, settings, trials,
                open_study(request, settings, sha256(trials.fingerprint() + settings.identity)));
  const Study& study = search.run();
  const auto best = study.best();
  if (!best)
    throw std::runtime_error("no trial finished; the first failed as " + study.trials.at(0).note);
  log::info("trial ", *best, " is the best; train it with `batteryrul train --config ",
            (request.out / kBestFile).string(), "`");
  return study.table(settings.space, settings.measure_name);
}

}  // namespace batteryrul::tuning
