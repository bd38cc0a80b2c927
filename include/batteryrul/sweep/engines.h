#pragma once

#include <optional>

#include "batteryrul/sweep/jobs.h"

/// Runs jobs here, or hands them to Slurm. Both ways run one script, which resumes a job's run.
namespace batteryrul::sweep {

struct Launch {
  /// The batteryrul that trains.
  std::filesystem::path program;
  std::filesystem::path folder;
  /// Job after job takes the next of these that is free. "granted" is a GPU if Slurm gave the job
  /// one, and else the CPU.
  std::vector<std::string> devices;
  int threads = 1;
  /// How many tasks of a Slurm array may run at once; 0 is no limit.
  int most_at_once = 0;
  /// Options of sbatch for the job that gathers alone.
  std::vector<std::string> gather_options;
};

/// Runs a job on each of the launch's devices at a time, and returns when all have ended.
void run_locally(const std::vector<Job>& jobs, const Launch& launch);

struct Submission {
  /// The ids of the array, unless there was no job, and of the job that follows it.
  std::optional<std::string> array;
  std::string gather;
};

/// Submits an array, and then `gather`, which are arguments of the program. That job gets those of
/// `sbatch_options` that ask for no GPU and no kind of node.
Submission submit_to_slurm(const std::vector<Job>& jobs, const Launch& launch,
                           const std::vector<std::string>& sbatch_options,
                           const std::vector<std::string>& gather);

}  // namespace batteryrul::sweep
