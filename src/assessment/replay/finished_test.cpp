#include "finished_test.h"

#include "batteryrul/core/statistics.h"

namespace batteryrul::assessment {
namespace {

samples::Series first_rows(samples::Series record, int64_t rows) {
  for (std::vector<double>* values : {&record.cycles, &record.target, &record.soh})
    values->resize(rows);
  for (data::Column& column : record.features) column.values.resize(rows);
  if (record.end_of_life > record.cycles.back()) record.end_of_life.reset();
  return record;
}

}  // namespace

double FinishedTest::median_life() const {
  std::vector<double> lives;
  for (const samples::Series* cell : cells_) {
    if (cell->end_of_life) lives.push_back(*cell->end_of_life);
  }
  return median(std::move(lives));
}

FinishedTest::Moment FinishedTest::seen(
    const std::function<double(const samples::Series&)>& stop_of, Company company) const {
  const tasks::TaskType& type = tasks::type_of(sitting_.task);
  const bool takes_running_cells = type.needs(sitting_.task).takes_running_cells;
  Moment moment;
  std::vector<samples::SpentCell> kept;
  for (const samples::Series* whole : cells_) {
    const int64_t rows =
        std::ranges::upper_bound(whole->cycles, stop_of(*whole)) - whole->cycles.begin();
    if (rows < sitting_.task.span()) continue;
    moment.wholes.push_back(whole);
    samples::Series& record = moment.records.emplace_back(first_rows(*whole, rows));
    if (company != Company::kRecordsAndConditions) record.conditions.clear();
    if (company != Company::kNone && (record.end_of_life || takes_running_cells))
      kept.push_back(type.keep(record));
  }
  tasks::Sitting sitting = sitting_;
  if (company == Company::kNone) sitting.others.clear();
  for (const samples::SpentCell& each : kept) sitting.others.push_back(&each);
  eval::Forecast answer;
  sitting.sink = [&](const eval::Forecast& left) {
    answer = left;
    answer.end_of_life = left.cycle + left.predicted[0][0];
    answer.earliest_end = left.cycle + left.lower[0];
    answer.latest_end = left.cycle + left.upper[0];
  };
  const auto forecaster = type.forecaster(std::move(sitting));
  for (const samples::Series& record : moment.records) {
    if (const auto end = record.end_of_life) {
      answer = {.cycle = record.cycles.back(),
                .end_of_life = *end,
                .earliest_end = *end,
                .latest_end = *end,
                .is_spent = true};
    } else {
      const samples::Window last{0, static_cast<int32_t>(record.size() - 1)};
      forecaster->forecast(record, {&last, 1});
    }
    moment.cells.push_back(CellLife::of(record, answer, *sitting_.calibration));
  }
  return moment;
}

}  // namespace batteryrul::assessment
