#include "batteryrul/sweep/jobs.h"

#include <set>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/run_files.h"
#include "batteryrul/experiment/manifest.h"
#include "batteryrul/experiment/training.h"
#include "job_names.h"

namespace batteryrul::sweep {
namespace {

/// Refuses a finished run whose data has since changed, or is now another set of the same name.
class DataCheck {
 public:
  void operator()(const std::filesystem::path& run, const std::vector<std::string>& paths) {
    const auto former = experiment::Config::read(experiment::stored_config(run).given).all_paths();
    for (const auto& [file, checksum] : experiment::Manifest::read(run / kManifestFile).data) {
      bool same = false;
      for (size_t i = 0; i < std::min(paths.size(), former.size()); ++i)
        same = same || (file.starts_with(former[i]) &&
                        checksum_of(paths[i] + file.substr(former[i].size())) == checksum);
      if (same) continue;
      throw InputError(
          run.string(), ": was trained on ", file,
          ", which differs from the data now given; choose another --out, or add --gather");
    }
  }

 private:
  const std::string& checksum_of(const std::string& file) {
    const auto [entry, is_new] = checksums_.try_emplace(file);
    if (is_new && std::filesystem::exists(file)) entry->second = sha256_of_file(file);
    return entry->second;
  }

  std::map<std::string, std::string> checksums_;
};

/// Letters, digits and a few signs, which need no quotes in a shell.
std::string name_from(const std::string& text) {
  constexpr size_t kLongest = 60;
  std::string name;
  for (const char c : text.substr(0, kLongest)) {
    const bool is_plain =
        std::isalnum(static_cast<unsigned char>(c)) != 0 || (c == '.' && !name.empty());
    if (is_plain || (!name.empty() && name.back() != '_')) name += is_plain ? c : '_';
  }
  return name.substr(0, name.find_last_not_of('_') + 1);
}

}  // namespace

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
  std::vector<std::string> words = {name_from(variant.experiment), name_from(variant.label)};
  std::erase(words, "");
  if (words.empty()) words = {experiment::Config::read(job.config.given).recipe.kind};
  job.name =
      concat(join(words, "-"), "-", sha256(identity).substr(0, kChecksumDigits), "-seed", seed);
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
  DataCheck check_data;
  JobNames names(folder);
  const auto add = [&](Job job) {
    if (!seen.insert(job.name).second) return;
    const bool finished = job.is_finished(folder);
    backlog.finished += finished ? 1 : 0;
    try {
      experiment::locate_data(job.config, data_folder);
    } catch (const InputError& error) {
      if (finished) return;
      if (std::ranges::count(backlog.lacks, error.what()) == 0)
        backlog.lacks.emplace_back(error.what());
      write_file(folder / job.log(), concat("error: ", error.what(), "\n"));
      return;
    }
    if (finished)
      return check_data(folder / job.run(), experiment::Config::read(job.config.given).all_paths());
    write_file(folder / job.config_file(), json_text(job.config.given));
    backlog.jobs.push_back(std::move(job));
  };
  for (const Sweep& sweep : sweeps) {
    for (const Experiment& each : sweep.experiments) {
      for (const Variant& variant : each.variants) {
        for (const int64_t seed : sweep.seeds) add(names.job_of(variant, seed));
        if (variant.untrained) add(names.untrained_job_of(variant, sweep.seeds.front()));
      }
    }
  }
  return backlog;
}

}  // namespace batteryrul::sweep
