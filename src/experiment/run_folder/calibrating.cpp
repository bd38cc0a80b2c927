#include "calibrating.h"

namespace batteryrul::experiment {

Calibrating::Calibrating(const Config& config, const Manifest& manifest)
    : calibrator_(config.task()),
      held_out_(config.is_pretraining() ? eval::Evidence::kHeldOutLabs
                                        : eval::Evidence::kHeldOutCells) {
  if (config.split.has_folds()) folds_.resize(manifest.folds.size() / config.training.ensemble);
  const auto& parts = manifest.folds.front().split;
  const std::vector<std::string>& trained = parts.at(name_of(eval::Split::kTrain)).cells;
  const std::vector<std::string>& validated = parts.at(name_of(eval::Split::kValidation)).cells;
  const bool shared = std::ranges::find_first_of(validated, trained) != validated.end();
  validation_ = shared ? eval::Evidence::kHeldOutWindows : eval::Evidence::kHeldOutCells;
}

void Calibrating::add(const eval::Forecast& forecast) {
  const bool is_test = forecast.split == eval::Split::kTest;
  if (folds_.empty() && !is_test) {
    calibrator_.add(forecast, forecast.split == eval::Split::kTrain
                                  ? eval::Evidence::kTrainingWindows
                                  : validation_);
  } else if (!folds_.empty() && is_test) {
    calibrator_.add(forecast, held_out_);
    folds_.at(forecast.fold).insert(forecast.cell);
  }
}

void Calibrating::store_in(Manifest& manifest) const {
  manifest.calibration = calibrator_.finish();
  manifest.calibrations.clear();
  for (const std::set<std::string>& tested : folds_)
    manifest.calibrations.push_back(calibrator_.finish(tested));
  if (folds_.empty()) manifest.calibrations = {manifest.calibration};
}

}  // namespace batteryrul::experiment
