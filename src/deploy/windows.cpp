#include "batteryrul/core/files.h"
#include "batteryrul/deploy/export.h"
#include "batteryrul/tables/table.h"
#include "description.h"

namespace batteryrul::deploy {

void write_windows(const experiment::Run& run, const experiment::NewData& data, bool all_cycles,
                   const std::filesystem::path& file) {
  const samples::Task& task = run.config().task();
  const samples::Fleet fleet = run.fleet_to_predict(data);
  const std::vector<std::string> names = input_names(run);
  AtomicFile out(file);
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
  out.commit();
}

}  // namespace batteryrul::deploy
