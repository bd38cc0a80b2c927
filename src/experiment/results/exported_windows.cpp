#include "batteryrul/core/files.h"
#include "batteryrul/deploy/export.h"
#include "batteryrul/tables/table.h"
#include "tasks/task_type.h"

namespace batteryrul::deploy {
namespace {

/// The window of a model of life is the whole record, and every earlier window is its start.
void write_records(AtomicFile& out, const samples::Fleet& fleet) {
  out.write(tables::csv_line({"cell", "window_end", "cycles", "capacities", "threshold"}));
  for (const samples::Series& series : fleet.series) {
    for (int64_t row = 0; row < series.size(); ++row) {
      out.write(tables::csv_line({series.name, series.cycles.back(), series.cycles[row],
                                  series.feature("soh")[row], series.history_threshold}));
    }
  }
}

void write_rows(AtomicFile& out, const samples::Fleet& fleet, const experiment::Run& run,
                bool all_cycles) {
  const samples::Task& task = run.config().task();
  const std::vector<std::string> names = run.inputs();
  tables::Row header = {"cell", "window_end"};
  header.insert(header.end(), names.begin(), names.end());
  out.write(tables::csv_line(header));
  for (const samples::Series& series : fleet.series) {
    for (const auto [cell, last] : samples::answered_windows(series, task, all_cycles)) {
      const samples::Series seen = samples::seen_from(series, last, run.config().pipeline);
      for (int64_t row = seen.size() - task.span(); row < seen.size(); row += task.stride) {
        tables::Row fields = {series.name, series.cycles[last]};
        for (const std::string& name : names) fields.emplace_back(seen.feature(name)[row]);
        out.write(tables::csv_line(fields));
      }
    }
  }
}

}  // namespace

void write_windows(const experiment::Run& run, const experiment::NewData& data, bool all_cycles,
                   const std::filesystem::path& file) {
  const samples::Fleet fleet = run.fleet_to_predict(data);
  AtomicFile out(file);
  tasks::needs_of(run.config().task()).compares_cells ? write_records(out, fleet)
                                                      : write_rows(out, fleet, run, all_cycles);
  out.commit();
}

}  // namespace batteryrul::deploy
