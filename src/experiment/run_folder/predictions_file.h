#pragma once

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/files.h"
#include "batteryrul/experiment/run.h"

namespace batteryrul::experiment {

/// Streams predictions.csv: a row for each step of each forecast, and a column for each predictor.
class PredictionsWriter {
 public:
  PredictionsWriter(const std::filesystem::path& path, const std::vector<std::string>& predictors,
                    bool with_bands);

  void add(const eval::Forecast& forecast);
  /// Gives the file its name, and returns its checksum.
  std::string commit();

 private:
  void write(const std::string& line);

  AtomicFile file_;
  Sha256 hash_;
};

void read_predictions(const std::filesystem::path& path, const std::vector<std::string>& predictors,
                      const ForecastSink& sink);

}  // namespace batteryrul::experiment
