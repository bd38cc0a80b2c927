#include "fine_tuning.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/experiment/training.h"

namespace batteryrul::experiment {
namespace {

// A few cells at the full rate would soon overwrite what many taught.
constexpr double kFineTuningRateShare = 0.3;

/// What decides the meaning of a weight.
Json shaping_keys(const Json& resolved) {
  Json keys = {{"model", resolved["model"]}, {"denoise", resolved["denoise"]}};
  keys["model"].erase("dropout");
  keys["model"].erase("frozen");
  for (const char* key : {"target", "features", "history", "history_spans", "window", "stride",
                          "lead", "horizon", "anchor", "changes", "relative", "log_target"})
    keys["task"][key] = resolved["task"][key];
  for (const char* key : {"skip", "zero_start"}) keys["train"][key] = resolved["train"][key];
  return keys;
}

}  // namespace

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
  const std::vector<std::string> changed =
      differing_keys(shaping_keys(origin.config().resolved), shaping_keys(config.resolved));
  if (changed.empty()) return;
  throw InputError(config.training.init, ": cannot be fine-tuned with another ", changed.front(),
                   " than its own");
}

ConfigSource fine_tuning_config(const std::filesystem::path& folder) {
  const Config origin = Run(folder).config();
  ConfigSource source{origin.resolved};
  // What chose the former run's cells and cycles has no meaning for others.
  source.given["split"] = {{"kind", "cell_folds"}, {"folds", "auto"}, {"validation", 0.15}};
  source.set_values({{"data.paths", nullptr},
                     {"clean.first_cycle", nullptr},
                     {"clean.last_cycle", nullptr},
                     {"task.score_from", nullptr},
                     {"task.score_every", nullptr},
                     {"train.lr", origin.training.schedule.rate * kFineTuningRateShare}});
  return source;
}

}  // namespace batteryrul::experiment
