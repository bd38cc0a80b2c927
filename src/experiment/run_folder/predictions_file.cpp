#include "predictions_file.h"

#include "batteryrul/core/error.h"
#include "batteryrul/experiment/run_file.h"
#include "batteryrul/tables/table.h"
#include "stored_csv.h"

namespace batteryrul::experiment {
namespace {

constexpr size_t kMostPredictors = 6;
constexpr size_t kKeyColumns = 5;

eval::Split split_named(std::string_view name) {
  for (const eval::Split split : {eval::Split::kTrain, eval::Split::kValidation}) {
    if (name == eval::name_of(split)) return split;
  }
  return eval::Split::kTest;
}

/// The pretrained run is built into the program, and seventeen digits would double its size.
void shorten_numbers(std::span<tables::Field> fields) {
  constexpr int kDigits = 6;
  for (tables::Field& field : fields) {
    if (auto* value = std::get_if<double>(&field); value != nullptr && std::isfinite(*value))
      *value = stored_number(rounded_text(*value, kDigits));
  }
}

}  // namespace

PredictionsWriter::PredictionsWriter(const std::filesystem::path& path,
                                     const std::vector<std::string>& predictors, bool with_bands)
    : file_(path) {
  tables::Row header = {"split", "fold", "cell", "cycle", "step", "actual", "prediction"};
  header.insert(header.end(), predictors.begin() + 1, predictors.end());
  if (with_bands) header.insert(header.end(), {"band_low", "band_high", "age", "spent_cells"});
  write(tables::csv_line(header));
}

void PredictionsWriter::write(const std::string& line) {
  file_.write(line);
  hash_.update(line);
}

void PredictionsWriter::add(const eval::Forecast& forecast) {
  for (int64_t i = 0; i < std::ssize(forecast.actual); ++i) {
    // A line break in a name would end the row for the reader.
    tables::Row row = {eval::name_of(forecast.split), forecast.fold,
                       printable(forecast.cell),      forecast.cycle,
                       forecast.first_step + i,       forecast.actual[i]};
    for (const std::vector<double>& values : forecast.predicted) row.emplace_back(values[i]);
    if (const std::optional<eval::Band>& band = forecast.band) {
      row.insert(row.end(), {band->low, band->high, band->age, band->precedents});
      shorten_numbers(std::span(row).subspan(kKeyColumns));
    }
    write(tables::csv_line(row));
  }
}

std::string PredictionsWriter::commit() {
  file_.commit();
  return hash_.finish();
}

void read_predictions(const std::filesystem::path& path, const std::vector<std::string>& predictors,
                      const ForecastSink& sink) try {
  const auto stream = RunFile(path).open();
  StoredCsv<10 + kMostPredictors> reader(path.string(), *stream);
  std::vector<std::string> names = predictors;
  names.resize(kMostPredictors);
  reader.read_header(::io::ignore_extra_column | ::io::ignore_missing_column, "split", "fold",
                     "cell", "cycle", "step", "actual", "prediction", names[1], names[2], names[3],
                     names[4], names[5], "band_low", "band_high", "age", "spent_cells");
  char* split = nullptr;
  char* cell = nullptr;
  char* cycle = nullptr;
  char* actual = nullptr;
  std::array<char*, kMostPredictors> values{};
  std::array<char*, 3> band{};
  int64_t precedents = 0;
  int64_t fold = 0;
  int64_t step = 0;
  eval::Forecast forecast;
  while (reader.read_row(split, fold, cell, cycle, step, actual, values[0], values[1], values[2],
                         values[3], values[4], values[5], band[0], band[1], band[2], precedents)) {
    const std::string_view name = cell + (*cell == '\'' ? 1 : 0);
    const bool continues =
        step == forecast.first_step + std::ssize(forecast.actual) && !forecast.actual.empty();
    if (!continues) {
      if (!forecast.actual.empty()) sink(forecast);
      forecast = {split_named(split), fold, std::string(name), stored_number(cycle), step};
      forecast.predicted.resize(predictors.size());
      if (band[0] != nullptr) {
        forecast.band = {stored_number(band[0]), stored_number(band[1]), stored_number(band[2]),
                         precedents};
      }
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
