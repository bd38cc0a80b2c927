#include "predictions_file.h"

#include "batteryrul/core/error.h"
#include "batteryrul/report/table.h"
#include "stored_csv.h"

namespace batteryrul::experiment {
namespace {

constexpr size_t kMostPredictors = 5;

eval::Split split_named(std::string_view name) {
  for (const eval::Split split : {eval::Split::kTrain, eval::Split::kValidation}) {
    if (name == eval::name_of(split)) return split;
  }
  return eval::Split::kTest;
}

}  // namespace

PredictionsWriter::PredictionsWriter(const std::filesystem::path& path,
                                     const std::vector<std::string>& predictors)
    : file_(path) {
  report::Row header = {"split", "fold", "cell", "cycle", "step", "actual", "prediction"};
  header.insert(header.end(), predictors.begin() + 1, predictors.end());
  write(report::csv_line(header));
}

void PredictionsWriter::write(const std::string& line) {
  file_.write(line);
  hash_.update(line);
}

void PredictionsWriter::add(const eval::Forecast& forecast) {
  for (int64_t i = 0; i < std::ssize(forecast.actual); ++i) {
    // A line break in a name would end the row for the reader.
    report::Row row = {eval::name_of(forecast.split), forecast.fold,
                       printable(forecast.cell),      forecast.cycle,
                       forecast.first_step + i,       forecast.actual[i]};
    for (const std::vector<double>& values : forecast.predicted) row.emplace_back(values[i]);
    write(report::csv_line(row));
  }
}

std::string PredictionsWriter::commit() {
  file_.commit();
  return hash_.finish();
}

void read_predictions(const std::filesystem::path& path, const std::vector<std::string>& predictors,
                      const ForecastSink& sink) try {
  StoredCsv<6 + kMostPredictors> reader(path.string());
  std::vector<std::string> names = predictors;
  names.resize(kMostPredictors);
  reader.read_header(::io::ignore_extra_column | ::io::ignore_missing_column, "split", "fold",
                     "cell", "cycle", "step", "actual", "prediction", names[1], names[2], names[3],
                     names[4]);
  char* split = nullptr;
  char* cell = nullptr;
  char* cycle = nullptr;
  char* actual = nullptr;
  std::array<char*, kMostPredictors> values{};
  int64_t fold = 0;
  int64_t step = 0;
  eval::Forecast forecast;
  while (reader.read_row(split, fold, cell, cycle, step, actual, values[0], values[1], values[2],
                         values[3], values[4])) {
    const std::string_view name = cell + (*cell == '\'' ? 1 : 0);
    const bool continues =
        step == forecast.first_step + std::ssize(forecast.actual) && !forecast.actual.empty();
    if (!continues) {
      if (!forecast.actual.empty()) sink(forecast);
      forecast = {split_named(split), fold, std::string(name), stored_number(cycle), step};
      forecast.predicted.resize(predictors.size());
    }
    forecast.actual.push_back(stored_number(actual));
    for (size_t i = 0; i < predictors.size(); ++i)
      forecast.predicted[i].push_back(values[i] != nullptr ? stored_number(values[i]) : NAN);
  }
  if (!forecast.actual.empty()) sink(forecast);
} catch (const ::io::error::base& error) {
  throw InputError(path.string(), ": is damaged: ", error.what());
}

}  // namespace batteryrul::experiment
