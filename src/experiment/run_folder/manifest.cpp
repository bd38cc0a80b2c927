#include "batteryrul/experiment/manifest.h"

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/json_fields.h"
#include "batteryrul/experiment/run_file.h"

namespace batteryrul {

BATTERYRUL_JSON_FIELDS(Line, intercept, slope)

namespace data {

void to_json(Json& json, const Condition& condition) {
  json = {{"name", condition.name}, {"text", condition.text}};
  if (!std::isnan(condition.number)) json["number"] = condition.number;
}

void from_json(const Json& json, Condition& condition) {
  condition = {json.at("name"), json.at("text"), json.value("number", double{NAN})};
}

}  // namespace data

namespace samples {

BATTERYRUL_JSON_FIELDS(Scaler, centre, spread, least, most)
BATTERYRUL_JSON_FIELDS(Range, lowest, highest)
BATTERYRUL_JSON_FIELDS(Fitted, features, scalers, ranges, target, log_offset, log_ceiling, sizes_ah,
                       spacings, history_thresholds, outlives_threshold, trait_limits)
BATTERYRUL_JSON_FIELDS(FadeCurve, ages, levels, first)
BATTERYRUL_JSON_FIELDS(SpentCell, name, first_cycle, curve, rows, is_running, opening, conditions)

}  // namespace samples

namespace eval {

BATTERYRUL_JSON_FIELDS(NaiveBaselines, lives, mean_lives, mean_target, best_input, best_line)

NLOHMANN_JSON_SERIALIZE_ENUM(Evidence, {{Evidence::kTrainingWindows, "training_windows"},
                                        {Evidence::kHeldOutWindows, "held_out_windows"},
                                        {Evidence::kHeldOutCells, "held_out_cells"},
                                        {Evidence::kHeldOutLabs, "held_out_labs"}})
BATTERYRUL_JSON_FIELDS(Calibration, evidence, count, offset, step_scales, quantiles,
                       unaided_quantiles, has_whole_bands)

void to_json(Json& json, const Life& life) {
  const auto or_null = [](std::optional<double> cycle) { return cycle ? Json(*cycle) : Json(); };
  json = {{"cell", life.cell},
          {"start", life.start},
          {"actual", or_null(life.actual)},
          {"predicted", Json::array()}};
  for (const auto& cycle : life.predicted) json["predicted"].push_back(or_null(cycle));
}

void from_json(const Json& json, Life& life) {
  const auto cycle_of = [](const Json& value) {
    return value.is_null() ? std::nullopt : std::optional(value.get<double>());
  };
  life = {json.at("cell"), cycle_of(json.at("actual")), {}, json.at("start")};
  for (const Json& value : json.at("predicted")) life.predicted.push_back(cycle_of(value));
}

}  // namespace eval

namespace experiment {

BATTERYRUL_JSON_FIELDS(DataFile, path, sha256)
BATTERYRUL_JSON_FIELDS(SplitPart, windows, cells)
BATTERYRUL_JSON_FIELDS(Fold, split, scalers, baselines, labs)
BATTERYRUL_JSON_FIELDS(Manifest, finished, batteryrul_version, libtorch_version, device, threads,
                       simulated, data, notes, folds, lives, calibrations, calibration, checksums,
                       spent_cells)

namespace {

constexpr size_t kMaxManifestBytes = size_t{256} << 20;

/// Covers what predictions and scores depend on, in a form that reformatting leaves alone. Paths
/// and notes may be edited.
std::string results_checksum(const Json& manifest) {
  Json results = Json::array({manifest.at("folds"), manifest.at("lives")});
  if (manifest.at("format_version") != 1)
    results.push_back(Json::array({manifest.at("calibrations"), manifest.at("calibration")}));
  if (manifest.at("format_version") >= 3) results.push_back(manifest.at("spent_cells"));
  return sha256(nlohmann::json::parse(json_text(results)).dump());
}

void upgrade_from_format_1(Json& manifest) {
  for (Json& fold : manifest.at("folds")) {
    Json scalers = samples::Fitted{};
    scalers.update(fold.at("scalers"));
    fold["scalers"] = scalers;
  }
  manifest.update({{"calibrations", Json::array()}, {"calibration", eval::Calibration{}}});
}

void upgrade_from_format_2(Json& manifest) {
  for (Json& fold : manifest.at("folds")) fold["labs"] = Json::array();
  for (Json& each : manifest.at("calibrations")) each["unaided_quantiles"] = Json::array();
  manifest.at("calibration")["unaided_quantiles"] = Json::array();
  manifest["spent_cells"] = Json::array();
}

void upgrade_from_format_3(Json& manifest) {
  for (Json& fold : manifest.at("folds")) {
    Json& fitted = fold.at("scalers");
    fitted["trait_limits"] = Json::array();
    if (!fitted.at("scalers").empty()) continue;
    // A model of life kept its traits as features without scalers.
    for (const Json& range : fitted.at("ranges"))
      fitted["trait_limits"].push_back(range.at("highest"));
    fitted["features"] = fitted["ranges"] = Json::array();
  }
  for (Json& each : manifest.at("calibrations")) each["has_whole_bands"] = false;
  manifest.at("calibration")["has_whole_bands"] = false;
  for (Json& cell : manifest.at("spent_cells"))
    cell.update(
        {{"rows", 0}, {"is_running", false}, {"opening", 0}, {"conditions", Json::array()}});
}

}  // namespace

samples::Fitted Manifest::widest_ranges() const {
  samples::Fitted fitted = folds.front().scalers;
  for (const Fold& fold : folds) fitted.widen(fold.scalers);
  return fitted;
}

Manifest Manifest::read(const std::filesystem::path& file) {
  Json json = RunFile(file).json(kMaxManifestBytes);
  try {
    const auto format = json.at("format_version").get<double>();
    if (format > kRunFormatVersion) {
      throw InputError(file.string(), ": the run has format version ", format,
                       ", which is newer than the ", kRunFormatVersion,
                       " that this batteryrul reads; upgrade batteryrul");
    }
    if (format < 1 || (file.filename() != kBriefManifestFile &&
                       json.at("results_sha256") != results_checksum(json))) {
      throw InputError(file.string(), ": is damaged: its content does not match its checksum");
    }
    if (format == 1) upgrade_from_format_1(json);
    if (format <= 2) upgrade_from_format_2(json);
    if (format <= 3) upgrade_from_format_3(json);
    return json.get<Manifest>();
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    throw InputError(file.string(), ": is damaged:", message.substr(message.find(']') + 1));
  }
}

void Manifest::write(const std::filesystem::path& file) const {
  Json json = {{"format_version", kRunFormatVersion}};
  json.update(Json(*this));
  json["results_sha256"] = results_checksum(json);
  write_file(file, json_text(json));
}

}  // namespace experiment
}  // namespace batteryrul
