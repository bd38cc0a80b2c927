#include "batteryrul/tuning/study.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/json_fields.h"
#include "batteryrul/core/statistics.h"

namespace batteryrul::tuning {

NLOHMANN_JSON_SERIALIZE_ENUM(Trial::State, {{Trial::State::kRunning, "running"},
                                            {Trial::State::kFinished, "finished"},
                                            {Trial::State::kPruned, "pruned"},
                                            {Trial::State::kFailed, "failed"}})
BATTERYRUL_JSON_FIELDS(Trial, point, state, score, rungs, seconds, note)
BATTERYRUL_JSON_FIELDS(Study, fingerprint, planned, trials)

Study Study::read(const std::filesystem::path& file) {
  constexpr size_t kMaxStudyBytes = size_t{256} << 20;
  const Json json = read_json(file, kMaxStudyBytes);
  try {
    if (json.at("format_version").get<double>() > kStudyFormatVersion) {
      throw InputError(file.string(), ": the study has format version ",
                       json["format_version"].dump(), ", which is newer than the ",
                       kStudyFormatVersion, " that this batteryrul reads; upgrade batteryrul");
    }
    return json.get<Study>();
  } catch (const Json::exception& error) {
    throw InputError(file.string(), ": is damaged: ", error.what());
  }
}

void Study::write(const std::filesystem::path& file) const {
  Json json = {{"format_version", kStudyFormatVersion}};
  json.update(Json(*this));
  write_file(file, json_text(json));
}

std::optional<size_t> Study::best() const {
  std::optional<size_t> found;
  for (size_t i = 0; i < trials.size(); ++i) {
    if (trials[i].state == Trial::State::kFinished &&
        (!found || trials[i].score < trials[*found].score))
      found = i;
  }
  return found;
}

bool Study::is_hopeless(const std::string& rung, double value) const {
  constexpr size_t kFewestToJudgeBy = 5;
  std::vector<double> others;
  for (const Trial& trial : trials) {
    if (trial.state == Trial::State::kFinished && trial.rungs.contains(rung))
      others.push_back(trial.rungs.at(rung));
  }
  return others.size() >= kFewestToJudgeBy && value > quantile(others, 0.75);
}

tables::Table Study::table(const Space& space, const std::string& measure) const {
  tables::Table result{{"trial", "state", measure}};
  for (const Dimension& dimension : space.dimensions()) result.columns.push_back(dimension.key);
  result.columns.insert(result.columns.end(), {"seconds", "note"});
  for (const Trial& trial : trials) {
    tables::Row row = {int64_t{std::ssize(result.rows)}, Json(trial.state).get<std::string>(),
                       trial.state == Trial::State::kFinished ? trial.score : NAN};
    for (const Json& value : space.values_at(trial.point)) {
      row.push_back(value.is_number()   ? tables::Field(value.get<double>())
                    : value.is_string() ? value.get<std::string>()
                                        : value.dump());
    }
    row.insert(row.end(), {std::round(trial.seconds * 100) / 100, trial.note});
    result.rows.push_back(std::move(row));
  }
  return result;
}

}  // namespace batteryrul::tuning
