#include "outlook.h"

#include "batteryrul/core/units.h"
#include "batteryrul/experiment/prediction_table.h"
#include "core/heard_warnings.h"
#include "tasks/task_type.h"
#include "test_page.h"

namespace batteryrul::html {
namespace {

/// The furthest step of each cell, the lowest first.
std::string predictions(const experiment::Run& run, const PageRequest& request, size_t most) {
  tables::Table table = experiment::empty_prediction_table();
  const size_t note = table.place_of("note");
  const auto add = [&](const eval::Forecast& answer) {
    tables::Table steps = experiment::empty_prediction_table();
    experiment::add_prediction(steps, answer);
    steps.rows.back()[note] = steps.rows.front()[note];
    table.rows.push_back(steps.rows.back());
  };
  run.predict(*request.running_cells, /*all_cycles=*/false, request.runtime, add, request.level);
  std::ranges::stable_sort(table.rows, {}, [place = table.place_of("prediction")](const auto& row) {
    return std::fmin(std::get<double>(row[place]), INFINITY);
  });
  const size_t cells = table.rows.size();
  table.rows.resize(std::min(most, cells));
  return text_element("p",
                      concat(with_unit(run.config().task().target), " with its ",
                             rounded_text(100 * request.level), "% interval, the lowest first",
                             cells > most ? concat(": ", most, " cells of ", cells) : "", ".")) +
         table_of(table.without_empty_columns());
}

}  // namespace

std::string outlook(const experiment::Run& run, const PageRequest& request, size_t most) {
  const HeardWarnings warnings;
  if (!tasks::needs_of(run.config().task()).compares_cells) {
    const std::string table = predictions(run, request, most);
    return warnings_in(warnings.all()) + table;
  }
  const assessment::RunningTest test(run, *request.running_cells, request.runtime, request.level,
                                     {});
  return test_markup({test, *request.running_cells, warnings.all(), assessment::summary_of(test)},
                     most);
}

}  // namespace batteryrul::html
