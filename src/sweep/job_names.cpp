#include "job_names.h"

namespace batteryrul::sweep {
namespace {

std::string identity_in(const std::string& name) {
  const size_t seed = name.rfind("-seed");
  return seed == std::string::npos || seed == 0 ? "" : name.substr(name.rfind('-', seed - 1) + 1);
}

}  // namespace

JobNames::JobNames(const std::filesystem::path& folder) {
  for (const bool of_runs : {true, false}) {
    std::error_code absent;
    for (const auto& entry :
         std::filesystem::directory_iterator(folder / (of_runs ? "runs" : "jobs"), absent)) {
      const std::string name = of_runs ? entry.path().filename() : entry.path().stem();
      names_.try_emplace(identity_in(name), name);
    }
  }
}

Job JobNames::job_of(const Variant& variant, int64_t seed) {
  Job job = Job::of(variant, seed);
  job.name = names_.try_emplace(identity_in(job.name), job.name).first->second;
  return job;
}

Job JobNames::untrained_job_of(const Variant& variant, int64_t seed) {
  return job_of({.label = variant.label + " untrained",
                 .config = *variant.untrained,
                 .experiment = variant.experiment},
                seed);
}

}  // namespace batteryrul::sweep
