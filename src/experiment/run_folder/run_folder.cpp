#include "run_folder.h"

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/experiment/run_file.h"
#include "event_file.h"

namespace batteryrul::experiment {

namespace fs = std::filesystem;

namespace {

bool predates_check_ups(const Json& stored) {
  return !stored.value("task", Json()).contains("between_check_ups");
}

/// Whether it is of a model of life, from when there was only one design.
bool predates_designs(const Json& stored) {
  const Json task = stored.value("task", Json::object());
  return task.contains("episodes") && !task.contains("life_design");
}

/// The defaults of run formats 1 and 2.
void count_rows_as_before(Json& config) {
  if (Json& rule = config["task"]["between_check_ups"]; rule.is_null()) rule = "skip";
  if (Json& run = config["data"]["eol_run"]; run.is_null()) run = data::ReadOptions().eol_run;
  if (Json& rule = config["data"]["comparable"]; rule.is_null()) rule = "all";
  if (Json& age = config["data"]["columns"]["age"]; age.is_null()) age = "none";
}

}  // namespace

std::string config_checksum(const Json& resolved) {
  auto sorted = nlohmann::json::parse(json_text(resolved));
  if (sorted.contains("data") && sorted["data"].is_object()) {
    for (const char* key : {"paths", "curves", "conditions"}) sorted["data"].erase(key);
  }
  return sha256(sorted.dump());
}

Json read_stored_config(const fs::path& folder, const Manifest& manifest) {
  Json config = RunFile(folder / kConfigFile).json(64 * kMaxConfigBytes);
  const auto stored = manifest.checksums.find(kConfigFile);
  if (stored == manifest.checksums.end() || stored->second != config_checksum(config)) {
    throw InputError((folder / kConfigFile).string(), ": is damaged, or was edited after training");
  }
  if (predates_check_ups(config)) count_rows_as_before(config);
  if (predates_designs(config)) config["task"]["life_design"] = 1;
  return config;
}

void keep_former_defaults(const fs::path& folder, Json& given) {
  if (!is_run_folder(folder) || !fs::exists(folder / kConfigFile)) return;
  const Json stored = RunFile(folder / kConfigFile).json(64 * kMaxConfigBytes);
  if (predates_check_ups(stored)) count_rows_as_before(given);
  if (!predates_designs(stored) || !given.value("task", Json::object()).contains("life")) return;
  // The shipped configs of life have changed since.
  for (const char* section : {"task", "split", "model", "train"}) given[section] = stored[section];
  given["task"]["life_design"] = 1;
}

ConfigSource stored_config(const fs::path& folder) {
  return {read_stored_config(folder, Manifest::read(folder / kManifestFile))};
}

RunFolder::RunFolder(fs::path path, Existing existing)
    : path_(std::move(path)), existing_(existing) {
  std::error_code unreachable;
  if (!fs::exists(path_, unreachable)) return;
  lock_.emplace(path_, "training");
  if (check_contents() && existing == Existing::kResume)
    resumed_ = Manifest::read(path_ / kManifestFile);
}

bool RunFolder::check_contents() const {
  if (is_run_folder(path_)) {
    if (existing_ != Existing::kRefuse) return true;
    throw InputError(path_.string(),
                     ": holds a run already; choose another --out, or add --resume to finish it or "
                     "--overwrite to replace it");
  }
  for (const char* name : kRunFiles) {
    if (!fs::exists(path_ / name)) continue;
    throw InputError((path_ / name).string(),
                     ": is no part of a whole run, and would be replaced; choose another --out");
  }
  return false;
}

void RunFolder::begin(const Manifest& manifest, const Json& config) {
  if (std::exchange(begun_, true)) return;
  if (!lock_) {
    make_folder(path_);
    lock_.emplace(path_, "training");
    // Another process may have come and gone while the data was read.
    if (check_contents() && existing_ == Existing::kResume) {
      throw InputError(path_.string(), ": another process has trained into this folder meanwhile");
    }
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    if (AtomicFile::is_temporary(entry)) fs::remove(entry);
  }
  // In this order, no checkpoint ever stands beside the manifest of another run.
  if (!resumed_) {
    fs::remove(path_ / kCheckpointFile);
    remove_event_files(path_ / kEventsFolder);
  }
  manifest.write(path_ / kManifestFile);
  write_file(path_ / kConfigFile, json_text(config));
  for (const char* name : {kWeightsFile, kPredictionsFile, kOverviewFile, kGraphFile})
    fs::remove(path_ / name);
}

}  // namespace batteryrul::experiment
