#include "batteryrul/samples/prepare.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"

namespace batteryrul::samples {

Prepared prepare(std::vector<data::Cell> cells, Preparation settings) {
  Task& task = settings.pipeline.task;
  if (task.inputs().empty()) task.features = default_features(cells);
  Prepared prepared{.features = task.features,
                    .fleet = make_fleet(std::move(cells), task, task.features, settings.cleaning,
                                        Targets::kRequired)};
  for (const std::string& note : prepared.fleet.notes) log::warn(note);
  const std::vector<Series>& series = prepared.fleet.series;
  if (task.life && series.size() < 2) {
    throw InputError(
        "one spent cell is too few to train and test on; `batteryrul predict --like` uses it as it "
        "is");
  }
  prepared.split = settings.split.settled(series.size());
  prepared.partitions = split(series, task, prepared.split, settings.seed, settings.members);
  for (const Partition& parts : prepared.partitions)
    prepared.fitted.push_back(Encoding::fit(settings.pipeline, series, parts.train).fitted());
  return prepared;
}

}  // namespace batteryrul::samples
