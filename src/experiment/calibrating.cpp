#include "calibrating.h"

namespace batteryrul::experiment {

Calibrating::Calibrating(const Config& config, const Manifest& manifest) {
  for (size_t first = 0; first < manifest.folds.size(); first += config.training.ensemble) {
    const auto& parts = manifest.folds[first].split;
    const std::vector<std::string>& trained = parts.at(name_of(eval::Split::kTrain)).cells;
    const std::vector<std::string>& validated = parts.at(name_of(eval::Split::kValidation)).cells;
    const bool shared = std::ranges::find_first_of(validated, trained) != validated.end();
    folds_.push_back({eval::Calibrator(config.task()),
                      shared ? eval::Evidence::kHeldOutWindows : eval::Evidence::kHeldOutCells});
  }
  if (config.split.kind == samples::SplitSettings::Kind::kCellFolds)
    across_folds_.emplace(config.task());
}

void Calibrating::add(const eval::Forecast& forecast) {
  OfFold& fold = folds_.at(forecast.fold);
  switch (forecast.split) {
    case eval::Split::kTrain:
      return fold.calibrator.add(forecast, eval::Evidence::kTrainingWindows);
    case eval::Split::kValidation:
      return fold.calibrator.add(forecast, fold.validation);
    case eval::Split::kTest:
      if (across_folds_) across_folds_->add(forecast, eval::Evidence::kHeldOutCells);
  }
}

void Calibrating::store_in(Manifest& manifest) const {
  manifest.calibrations.clear();
  for (const OfFold& fold : folds_) manifest.calibrations.push_back(fold.calibrator.finish());
  manifest.calibration = across_folds_ ? across_folds_->finish() : manifest.calibrations.front();
}

}  // namespace batteryrul::experiment
