#include "fine_tuning.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/experiment/training.h"
#include "tasks/task_type.h"

namespace batteryrul::experiment {
namespace {

// A few cells at the full rate would soon overwrite what many taught.
constexpr double kFineTuningRateShare = 0.3;

/// What decides the meaning of a weight.
Json shaping_keys(const Json& resolved) {
  Json keys = {{"model", resolved["model"]}, {"denoise", resolved["denoise"]}};
  keys["model"].erase("dropout");
  keys["model"].erase("frozen");
  if (keys["model"]["kind"] == "peer_attention") keys["model"].erase("heads");
  for (const char* key :
       {"target", "features", "history", "history_spans", "window", "stride", "lead", "horizon",
        "anchor", "changes", "relative", "log_target", "life", "since_start", "log_offset"})
    keys["task"][key] = resolved["task"].value(key, Json());
  for (const char* key : {"skip", "zero_start"}) keys["train"][key] = resolved["train"][key];
  return keys;
}

}  // namespace

void follow_design_of(const Run& origin, Config& config) {
  const Json& former = origin.config().resolved;
  const auto is_of_a_design = [](const Json& resolved) {
    const Json& kind = resolved["model"]["kind"];
    return resolved["task"].contains("life_design") &&
           (kind == "life_transformer" || kind == "peer_attention");
  };
  if (!former["task"].contains("life_design") || !is_of_a_design(config.resolved)) return;
  Json given = config.resolved;
  given["task"]["life_design"] = former["task"]["life_design"];
  if (given["model"]["kind"] != former["model"]["kind"] && is_of_a_design(former)) {
    log::info("the network is ", origin.config().recipe.kind, ", as in ", config.training.init);
    given["model"] = former["model"];
  }
  if (given != config.resolved) config = Config::read(given);
}

void check_fine_tuning(const Run& origin, const Config& config) {
  if (!std::holds_alternative<models::NetworkBuilder>(origin.config().recipe.build)) {
    throw InputError(config.training.init, ": only a network can be fine-tuned, and ",
                     origin.config().recipe.kind,
                     " is none; train it on the old and new cells together");
  }
  for (const char* key : {"nominal_ah", "eol_ah"}) {
    const Json& value = config.resolved["data"][key];
    if (value.is_null() || value != origin.config().resolved["data"][key]) continue;
    log::warn("data.", key, " is ", value.dump(),
              ", as in the run that is fine-tuned; set it anew if these cells are of another size");
  }
  const std::vector<std::string> changed = differing_keys(
      shaping_keys(Config::read(origin.config().resolved).resolved), shaping_keys(config.resolved));
  if (changed.empty()) return;
  throw InputError(config.training.init, ": cannot be fine-tuned with another ", changed.front(),
                   " than its own");
}

Start choose_start(const Run& origin, const std::set<std::string>& tested, size_t index) {
  const std::vector<Fold>& members = origin.manifest().folds;
  std::vector<size_t> unaware;
  for (size_t i = 0; i < members.size(); ++i) {
    if (std::ranges::find_first_of(members[i].labs, tested) == members[i].labs.end())
      unaware.push_back(i);
  }
  if (unaware.empty() || unaware.size() == members.size()) return {index % members.size()};
  return {unaware[index % unaware.size()], true};
}

const eval::Calibration& calibration_of(const Run& origin, Start start) {
  const Manifest& manifest = origin.manifest();
  return start.left_the_labs_out
             ? manifest.calibrations.at(start.member / origin.config().training.ensemble)
             : manifest.calibration;
}

ConfigSource fine_tuning_config(const std::filesystem::path& folder) {
  const Config origin = Run::to_predict_with(folder).config();
  if (tasks::needs_of(origin.task()).compares_cells) {
    // What suits pretraining on many labs would ruin it on a few cells.
    ConfigSource life = ConfigSource::read(Document::shipped_config("life"), DataFrom::kUser);
    life.merge({{"model", origin.resolved["model"]},
                {"task", {{"life_design", origin.task().life_design}}}});
    return life;
  }
  ConfigSource source{origin.resolved};
  // What chose the former run's cells and cycles has no meaning for others.
  source.given["split"] = {{"kind", "cell_folds"}, {"folds", "auto"}, {"validation", 0.15}};
  source.set_values({{"data.paths", nullptr},
                     {"data.curves", nullptr},
                     {"data.conditions", nullptr},
                     {"data.labs", nullptr},
                     {"data.set", nullptr},
                     {"data.lab", nullptr},
                     {"clean.first_cycle", nullptr},
                     {"clean.last_cycle", nullptr},
                     {"task.score_from", nullptr},
                     {"task.score_every", nullptr},
                     {"train.lr", origin.training.schedule.rate * kFineTuningRateShare}});
  return source;
}

}  // namespace batteryrul::experiment
