#include "batteryrul/samples/prepare.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "needed_columns.h"
#include "tasks/task_type.h"

namespace batteryrul::samples {
namespace {

/// Of cells with one record only one stays, so that none is tested on what was trained on. It is
/// the one that the split names for testing, if any.
void leave_out_copies(std::vector<data::Cell>& cells, const SplitSettings& split) {
  std::map<std::string, std::string> kept;
  for (const data::Cell& cell : cells) {
    const auto names_it = [&](const std::string& pattern) {
      return names_cell(pattern, cell.name);
    };
    if (!cell.copy_of.empty() && std::ranges::any_of(split.test.patterns, names_it))
      kept.emplace(cell.copy_of, cell.name);
  }
  // The original itself may have been left out before, as a test cell is in a search.
  for (const data::Cell& cell : cells) {
    if (cell.copy_of.empty()) kept.emplace(cell.name, cell.name);
  }
  std::erase_if(cells, [&](const data::Cell& cell) {
    const std::string& original = cell.copy_of.empty() ? cell.name : cell.copy_of;
    return cell.name != kept.emplace(original, cell.name).first->second;
  });
}

void scale_by_own_record(Series& series) {
  const auto fit = [](std::vector<double> values) {
    std::erase_if(values, [](double value) { return std::isnan(value); });
    return Scaler::fit(Scaling::Kind::kStandard, std::move(values));
  };
  series.own_scale = fit(series.target);
  for (data::Column& column : series.features) {
    const Scaler scaler = fit(column.values);
    for (double& value : column.values) value = scaler.apply(value);
  }
}

}  // namespace

Prepared prepare(std::vector<data::Cell> cells, Preparation settings) {
  Task& task = settings.pipeline.task;
  leave_out_copies(cells, settings.split);
  require_columns_to_train(cells, task, settings.split);
  if (task.inputs().empty()) task.features = default_features(cells);
  Prepared prepared{.features = task.features,
                    .fleet = make_fleet(std::move(cells), task, task.features, settings.cleaning,
                                        Targets::kRequired)};
  for (const std::string& note : prepared.fleet.notes) log::warn(note);
  if (settings.pipeline.scaling.per_cell)
    std::ranges::for_each(prepared.fleet.series, scale_by_own_record);
  const std::vector<Series>& series = prepared.fleet.series;
  if (tasks::needs_of(task).compares_cells && series.size() < 2) {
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
