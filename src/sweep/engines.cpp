#include "batteryrul/sweep/engines.h"

#include <atomic>
#include <fstream>
#include <iomanip>
#include <mutex>

#include "batteryrul/core/checksum.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/machine.h"
#include "batteryrul/core/signals.h"
#include "core/subprocess.h"

namespace batteryrul::sweep {
namespace {

// Slurm's default MaxArraySize is 1001. Beyond it, a task of the array runs several jobs in turn.
constexpr size_t kMostArrayTasks = 1000;

constexpr const char* kScriptBody = R"(
IFS=/ read -ra jobs <<<"$1"
device=${devices[${2:-1} - 1]}
if [[ $device == granted ]]; then
  if [[ -n ${SLURM_JOB_GPUS:-} ]]; then device=cuda; else device=cpu; fi
fi
exec "$program" train-jobs --folder "$folder" --threads "$threads" --device "$device" \
  -- "${jobs[@]}" >"$folder/jobs/${jobs[0]}.log" 2>&1
)";

std::string shell_words(std::vector<std::string> words) {
  for (std::string& word : words) word = shell_word(word);
  return join(words, " ");
}

/// Named after its content, so that a later launch leaves alone what an earlier one still reads.
std::filesystem::path write_script(const Launch& launch, const char* kind,
                                   const std::string& body) {
  const std::string text = "#!/usr/bin/env bash\n" + body;
  auto path = std::filesystem::absolute(launch.folder) / "jobs" /
              concat(kind, "-", sha256(text).substr(0, 10), ".sh");
  write_file(path, text);
  return path;
}

std::filesystem::path write_job_script(const Launch& launch) {
  return write_script(launch, "job",
                      concat("# Trains the jobs in $1 on device number $2.\nprogram=",
                             shell_word(launch.program.string()), "\nfolder=",
                             shell_word(std::filesystem::absolute(launch.folder).string()),
                             "\nthreads=", launch.threads, "\ndevices=(",
                             shell_words(launch.devices), ")", kScriptBody));
}

std::vector<std::string> names_of(const std::vector<Job>& jobs) {
  std::vector<std::string> names;
  names.reserve(jobs.size());
  for (const Job& job : jobs) names.push_back(job.name);
  return names;
}

std::string sbatch(std::vector<std::string> options, const std::filesystem::path& script) {
  options.insert(options.begin(), {"sbatch", "--parsable"});
  options.push_back(script);
  const Ended ended = run_subprocess({options, "--slurm needs a machine that can submit jobs"});
  if (ended.status != 0) throw std::runtime_error("sbatch refused " + script.string());
  return ended.output.substr(0, ended.output.find_first_of(";\n"));
}

/// sbatch reads % in the name of a log as a pattern.
std::string log_option(const Launch& launch, const std::string& name) {
  std::string option = "--output=";
  for (const char c : std::filesystem::absolute(launch.folder).string())
    option.append(c == '%' ? 2 : 1, c);
  return option + "/" + name;
}

std::vector<std::string> without_resources(const std::vector<std::string>& options) {
  std::vector<std::string> kept;
  for (auto option = options.begin(); option != options.end(); ++option) {
    const auto starts = [&](const char* start) { return option->starts_with(start); };
    if (std::ranges::none_of(
            std::initializer_list<const char*>{
                "--gres", "--gpu", "-G", "--tres", "--mem-per-gpu", "--cpus-per", "-c",
                "--ntasks-per-gpu", "--constraint", "-C", "--exclusive", "--array", "-a"},
            starts)) {
      kept.push_back(*option);
    } else if (option + 1 != options.end() && !option[1].starts_with('-')) {
      ++option;  // Its value.
    }
  }
  return kept;
}

/// sbatch refuses that together with --cpus-per-task.
bool asks_for_cores_by_gpu(const std::vector<std::string>& options) {
  return std::getenv("SBATCH_CPUS_PER_GPU") != nullptr ||
         std::ranges::any_of(
             options, [](const std::string& option) { return option.starts_with("--cpus-per-g"); });
}

/// Jobs that share a process load LibTorch once, and mostly their data too, which is most of a
/// small job's time. The groups shrink towards the end, so that the devices finish together.
std::vector<std::string> groups_of(const std::vector<std::string>& names, size_t devices) {
  constexpr size_t kMostInAGroup = 8;
  constexpr size_t kGroupsLeftForADevice = 8;
  std::vector<std::string> groups;
  for (auto first = names.begin(); first != names.end();) {
    const size_t left = names.end() - first;
    const auto end = first + static_cast<ptrdiff_t>(std::clamp<size_t>(
                                 left / (devices * kGroupsLeftForADevice), 1, kMostInAGroup));
    groups.push_back(join(std::vector(first, end), "/"));
    first = end;
  }
  return groups;
}

/// jobs/times.tsv, with the columns of GNU parallel's log of jobs.
class JobLog {
 public:
  explicit JobLog(const std::filesystem::path& path) : file_(path, std::ios::app) {
    if (file_.tellp() == 0)
      file_ << "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand\n";
    file_ << std::fixed << std::setprecision(3);
  }

  void add(size_t number, double began_s, double seconds, int status, const std::string& group) {
    constexpr int kSignalled = 128;
    const int signal = std::max(0, status - kSignalled);
    file_ << number << "\t:\t" << began_s << '\t' << seconds << "\t0\t0\t"
          << (signal > 0 ? 0 : status) << '\t' << signal << '\t' << group << std::endl;
  }

 private:
  std::ofstream file_;
};

double unix_time_s() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

/// Each group is the names of jobs, with slashes between them.
void run_groups(const std::vector<std::string>& groups, const Launch& launch) {
  const std::filesystem::path script = write_job_script(launch);
  const DeferredSignals signals;
  JobLog times(launch.folder / "jobs/times.tsv");
  std::mutex mutex;
  size_t ended = 0;
  const size_t slots = launch.devices.size();
  std::atomic<size_t> next = slots;
  work_through(slots, slots, [&](size_t slot) {
    for (size_t i = slot; i < groups.size(); i = next++) {
      const double began_s = unix_time_s();
      const int status =
          run_subprocess({{"bash", script, groups[i], std::to_string(slot + 1)}, "install bash"})
              .status;
      const std::lock_guard lock(mutex);
      times.add(i + 1, began_s, unix_time_s() - began_s, status, groups[i]);
      log::progress(static_cast<double>(++ended) / groups.size(), groups[i]);
    }
  });
  log::status("");
}

}  // namespace

void run_locally(const std::vector<Job>& jobs, const Launch& launch) {
  const auto logged_at = [&](const Job& job) {
    std::error_code absent;
    return std::filesystem::last_write_time(launch.folder / job.log(), absent);
  };
  std::map<std::string, std::filesystem::file_time_type> before;
  for (const Job& job : jobs) before[job.name] = logged_at(job);
  run_groups(groups_of(names_of(jobs), launch.devices.size()), launch);
  // A job that fails ends its process, and those behind it have then logged nothing.
  std::vector<std::string> not_begun;
  for (const Job& job : jobs) {
    if (logged_at(job) == before[job.name] && !job.is_finished(launch.folder))
      not_begun.push_back(job.name);
  }
  if (!not_begun.empty()) run_groups(not_begun, launch);
}

Submission submit_to_slurm(const std::vector<Job>& jobs, const Launch& launch,
                           const std::vector<std::string>& sbatch_options,
                           const std::vector<std::string>& gather) {
  const auto with_users = [&](std::vector<std::string> options) {
    options.insert(options.end(), sbatch_options.begin(), sbatch_options.end());
    return options;
  };
  Submission submission;
  std::vector<std::string> gather_options = without_resources(
      with_users({"--job-name=batteryrul-gather", log_option(launch, "gather.log")}));
  std::ranges::copy(launch.gather_options, std::back_inserter(gather_options));
  const std::string throttle = launch.most_at_once > 0 ? concat("%", launch.most_at_once) : "";
  if (!jobs.empty()) {
    const size_t tasks = std::min(jobs.size(), kMostArrayTasks);
    const std::string body = concat(
        "jobs=(", shell_words(names_of(jobs)), ")\nstatus=0\n",
        "# Outlive a SIGTERM until the job has saved its checkpoint.\ntrap 'exit 143' TERM\n",
        "for ((i = SLURM_ARRAY_TASK_ID; i < ${#jobs[@]}; i += ", tasks, ")); do\n  bash ",
        shell_word(write_job_script(launch).string()),
        " \"${jobs[i]}\" || status=$?\ndone\nexit $status\n");
    std::vector<std::string> options = {"--job-name=batteryrul",
                                        concat("--array=0-", tasks - 1, throttle), "--requeue",
                                        log_option(launch, "jobs/slurm-%A_%a.log")};
    if (!asks_for_cores_by_gpu(sbatch_options))
      options.push_back(concat("--cpus-per-task=", launch.threads));
    submission.array = sbatch(with_users(options), write_script(launch, "array", body));
    gather_options.push_back("--dependency=afterany:" + *submission.array);
  }
  try {
    submission.gather =
        sbatch(gather_options, write_script(launch, "gather",
                                            concat("exec ", shell_word(launch.program.string()),
                                                   " ", shell_words(gather), "\n")));
  } catch (const std::runtime_error& refusal) {
    if (!submission.array) throw;
    throw std::runtime_error(concat(
        refusal.what(), ". The trainings are queued all the same, as array ", *submission.array,
        "; cancel them with scancel, or add --gather when they have ended"));
  }
  return submission;
}

}  // namespace batteryrul::sweep
