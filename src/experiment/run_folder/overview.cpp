#include "batteryrul/experiment/overview.h"

#include "batteryrul/core/files.h"
#include "batteryrul/core/json_fields.h"
#include "batteryrul/core/statistics.h"
#include "batteryrul/experiment/run_file.h"

namespace batteryrul::experiment {

BATTERYRUL_JSON_FIELDS(Overview::Curve, cell, cycles, values)
BATTERYRUL_JSON_FIELDS(Overview::CurveChange, cell, life, voltages, changes_ah)

namespace {

constexpr size_t kMostSketchedCells = 1000;
constexpr size_t kMostSketchedRows = 60;
constexpr size_t kMostCorrelatedColumns = 14;
constexpr size_t kMaxOverviewBytes = size_t{64} << 20;

/// The target and the inputs first, then whatever else the cells have.
std::vector<std::string> columns_to_show(const std::vector<data::Cell>& cells,
                                         const samples::Task& task) {
  std::vector<std::string> names;
  const auto offer = [&](const std::string& name) {
    const bool present =
        std::ranges::any_of(cells, [&](const auto& cell) { return cell.find(name); });
    if (present && names.size() < kMostCorrelatedColumns && std::ranges::count(names, name) == 0)
      names.push_back(name);
  };
  offer(task.target);
  for (const std::string& name : task.features) offer(name);
  for (const data::Column& column : cells.front().columns) offer(column.name);
  return names;
}

std::string fading_column(const std::vector<data::Cell>& cells, const samples::Task& task,
                          const std::vector<std::string>& columns) {
  if (task.target != samples::kRul) return task.target;
  if (cells.front().find("soh") != nullptr) return "soh";
  const auto measured = std::ranges::find_if(columns, [](const std::string& name) {
    return name != samples::kRul && name != samples::kCycle;
  });
  return measured == columns.end() ? task.target : *measured;
}

}  // namespace

std::vector<data::Cell> Overview::sample(const std::vector<data::Cell>& cells) {
  std::vector<data::Cell> sampled;
  for (const size_t index : spread_evenly(cells.size(), kMostSketchedCells)) {
    data::Cell& cell = sampled.emplace_back(data::Cell{cells[index].name});
    for (const data::Column& column : cells[index].columns) {
      data::Column& thinned = cell.columns.emplace_back(data::Column{column.name});
      for (const size_t row : spread_evenly(column.values.size(), kMostSketchedRows))
        thinned.values.push_back(column.values[row]);
    }
  }
  return sampled;
}

std::vector<Overview::CurveChange> Overview::curve_changes_of(const std::vector<data::Cell>& cells,
                                                              const samples::Task& task) {
  std::vector<CurveChange> changes;
  for (const size_t index : spread_evenly(task.at_cycle ? cells.size() : 0, kMostSketchedCells)) {
    const data::Cell& cell = cells[index];
    const size_t rows =
        std::ranges::upper_bound(cell.cycles(), *task.at_cycle) - cell.cycles().begin();
    if (rows == 0 || !cell.end_of_life) continue;
    CurveChange change{cell.name, *cell.end_of_life};
    for (const auto& [name, values] : cell.columns) {
      if (name.starts_with("qv_change_")) change.changes_ah.push_back(values[rows - 1]);
    }
    const size_t count = change.changes_ah.size();
    // A prepared table does not keep its voltages, so they are then shares of the range.
    const auto [high_v, low_v] =
        cell.qv_range_v == std::pair(0.0, 0.0) ? std::pair(1.0, 0.0) : cell.qv_range_v;
    for (size_t i = 0; i < count; ++i)
      change.voltages.push_back(std::lerp(high_v, low_v, static_cast<double>(i) / (count - 1)));
    if (count > 1 && std::isfinite(mean(change.changes_ah))) changes.push_back(std::move(change));
  }
  return changes;
}

Overview Overview::of(const std::vector<data::Cell>& sample, const samples::Task& task,
                      const std::set<std::string>& training_cells) {
  Overview overview{.columns = columns_to_show(sample, task)};
  overview.fading = fading_column(sample, task, overview.columns);
  std::vector<std::vector<double>> pooled(overview.columns.size());
  for (const data::Cell& cell : sample) {
    if (const std::vector<double>* values = cell.find(overview.fading)) {
      Curve& curve = overview.curves.emplace_back(Curve{cell.name});
      for (size_t row = 0; row < cell.size(); ++row) {
        if (!std::isfinite((*values)[row])) continue;
        curve.cycles.push_back(cell.cycles()[row]);
        curve.values.push_back((*values)[row]);
      }
    }
    for (size_t i = 0; training_cells.contains(cell.name) && i < pooled.size(); ++i) {
      const std::vector<double>* values = cell.find(overview.columns[i]);
      for (size_t row = 0; row < cell.size(); ++row)
        pooled[i].push_back(values != nullptr ? (*values)[row] : NAN);
    }
  }
  overview.correlations.resize(pooled.size() * pooled.size());
  for (size_t a = 0; a < pooled.size(); ++a) {
    for (size_t b = 0; b <= a; ++b) {
      overview.correlations[a * pooled.size() + b] = overview.correlations[b * pooled.size() + a] =
          spearman(pooled[a], pooled[b]);
    }
  }
  return overview;
}

Overview Overview::read(const std::filesystem::path& file) {
  const Json json = RunFile(file).json(kMaxOverviewBytes);
  Overview overview{json.at("fading"), json.at("curves"), json.at("columns")};
  for (const Json& value : json.at("correlations"))
    overview.correlations.push_back(value.is_null() ? NAN : value.get<double>());
  overview.curve_changes = json.value("curve_changes", Json::array());
  return overview;
}

void Overview::write(const std::filesystem::path& file) const {
  const Json json = {{"fading", fading},
                     {"curves", curves},
                     {"columns", columns},
                     {"correlations", correlations},
                     {"curve_changes", curve_changes}};
  write_file(file, json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n");
}

}  // namespace batteryrul::experiment
