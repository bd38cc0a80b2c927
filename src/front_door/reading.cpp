#include "data/cycle_table.h"
#include "data/named.h"
#include "visit.h"

namespace batteryrul {

tables::Table read_cycles(const Request& request) {
  const front_door::Visit visit(request);
  visit.require_data("reading");
  const data::Dataset dataset = data::load_named(
      request.data.paths, request.reading, request.data_dir, front_door::csv_of(request.data));
  for (const std::string& note : dataset.notes) log::info("note: ", note);
  for (const std::string& warning : dataset.warnings) log::warn(warning);
  const data::CycleTable cycles(dataset.cells);
  tables::Table table;
  for (const tables::Field& name : cycles.names())
    table.columns.push_back(std::get<std::string>(name));
  for (const data::Cell& cell : dataset.cells)
    cycles.for_each_row(cell, [&](const tables::Row& row) { table.rows.push_back(row); });
  return table;
}

}  // namespace batteryrul
