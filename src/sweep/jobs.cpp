#include "batteryrul/sweep/jobs.h"

#include <set>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/experiment/manifest.h"
#include "batteryrul/experiment/training.h"

namespace batteryrul::sweep {

Job Job::of(const Variant& variant, int64_t seed) {
  constexpr size_t kChecksumDigits = 10;
  Job job{.config = variant.config};
  job.config.set_values({{"train.seed", 0}});
  std::string identity = nlohmann::json::parse(json_text(job.config.given)).dump();
  // The same relative path beside another config may be other data.
  for (const std::string& path : experiment::Config::read(job.config.given).paths) {
    for (const std::filesystem::path& beside : job.config.folders) {
      std::error_code absent;
      identity += std::filesystem::canonical(beside / path, absent).string();
    }
  }
  job.config.set_values({{"train.seed", seed}});
  job.name = concat(experiment::Config::read(job.config.given).recipe.kind, "-",
                    sha256(identity).substr(0, kChecksumDigits), "-seed", seed);
  return job;
}

bool Job::is_finished(const std::filesystem::path& folder) const {
  try {
    return experiment::Manifest::read(folder / run() / kManifestFile).finished;
  } catch (const InputError&) {
    return false;  // If it is damaged, the job will say so.
  }
}

Backlog prepare_jobs(const std::vector<Sweep>& sweeps, const std::filesystem::path& folder,
                     const std::filesystem::path& data_folder) {
  make_folder(folder / "jobs");
  Backlog backlog;
  std::set<std::string> seen;
  const auto add = [&](Job job) {
    if (!seen.insert(job.name).second) return;
    if (job.is_finished(folder)) {
      ++backlog.finished;
      return;
    }
    try {
      experiment::locate_data(job.config, data_folder);
    } catch (const InputError& error) {
      if (std::ranges::count(backlog.lacks, error.what()) == 0)
        backlog.lacks.emplace_back(error.what());
      write_file(folder / job.log(), concat("error: ", error.what(), "\n"));
      return;
    }
    write_file(folder / job.config_file(), json_text(job.config.given));
    backlog.jobs.push_back(std::move(job));
  };
  for (const Sweep& sweep : sweeps) {
    for (const Experiment& each : sweep.experiments) {
      for (const Variant& variant : each.variants) {
        for (const int64_t seed : sweep.seeds) add(Job::of(variant, seed));
      }
    }
  }
  return backlog;
}

}  // namespace batteryrul::sweep
