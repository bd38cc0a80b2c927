#include "run_differences.h"

#include <map>
#include <numeric>
#include <span>

#include "batteryrul/core/run_files.h"
#include "batteryrul/experiment/history_file.h"
#include "batteryrul/experiment/run.h"

namespace batteryrul::cli {
namespace {

std::vector<double> losses_of(const std::filesystem::path& run) {
  std::vector<double> losses;
  for (const train::History& history : experiment::read_histories(run / kHistoryFile)) {
    for (const train::Epoch& epoch : history) {
      losses.push_back(epoch.loss);
      if (!std::isnan(epoch.validation_loss)) losses.push_back(epoch.validation_loss);
    }
  }
  return losses;
}

std::vector<double> predictions_of(const std::filesystem::path& run) {
  std::vector<double> predictions;
  experiment::Run(run).stored_forecasts(eval::kDefaultLevel, [&](const eval::Forecast& forecast) {
    std::ranges::copy(forecast.predicted.front(), std::back_inserter(predictions));
  });
  return predictions;
}

double largest_relative_difference(std::span<const double> values,
                                   std::span<const double> reference) {
  if (values.empty() || values.size() != reference.size()) return INFINITY;
  double largest = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    const double difference = std::abs(values[i] / reference[i] - 1);
    largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
  }
  return largest;
}

double relative_rms_difference(std::span<const double> values, std::span<const double> reference) {
  if (values.size() != reference.size()) return INFINITY;
  const double mean = std::reduce(reference.begin(), reference.end()) / reference.size();
  double difference = 0;
  double spread = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    difference += std::pow(values[i] - reference[i], 2);
    spread += std::pow(reference[i] - mean, 2);
  }
  const double ratio = std::sqrt(difference / spread);
  return std::isnan(ratio) ? INFINITY : ratio;
}

}  // namespace

RunDifferences RunDifferences::between(const std::filesystem::path& run,
                                       const std::filesystem::path& reference) {
  return {largest_relative_difference(losses_of(run), losses_of(reference)),
          relative_rms_difference(predictions_of(run), predictions_of(reference))};
}

RunDifferences RunDifferences::of_predictions(const tables::Table& table,
                                              const std::filesystem::path& run) {
  std::map<std::pair<std::string, double>, double> stored;
  experiment::Run(run).stored_forecasts(eval::kDefaultLevel, [&](const eval::Forecast& forecast) {
    stored[{forecast.cell, forecast.cycle}] = forecast.predicted.front().front();
  });
  std::vector<double> values;
  std::vector<double> reference;
  for (const tables::Row& row : table.with_columns({"cell", "cycle", "prediction"}).rows) {
    const auto found = stored.find({std::get<std::string>(row[0]), std::get<double>(row[1])});
    // A cell that is spent gets 0, whatever the network says.
    if (found == stored.end() || std::get<double>(row[2]) == 0) continue;
    values.push_back(std::get<double>(row[2]));
    reference.push_back(found->second);
  }
  return {.predictions = relative_rms_difference(values, reference)};
}

}  // namespace batteryrul::cli
