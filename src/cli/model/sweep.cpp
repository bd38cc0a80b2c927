#include <iostream>
#include <set>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/machine.h"
#include "batteryrul/sweep/engines.h"
#include "batteryrul/sweep/results.h"
#include "commands.h"
#include "data/request.h"
#include "flags.h"
#include "sweep/summary.h"
#include "terminal.h"

namespace batteryrul::cli {
namespace {

struct SweepFlags {
  std::vector<std::string> files;
  sweep::Adjustments adjustments;
  std::string out;
  std::string data_dir;
  int jobs = 0;
  int threads = 1;
  std::vector<int> gpus;
  int jobs_per_gpu = 1;
  bool slurm = false;
  std::vector<std::string> sbatch;
  std::vector<std::string> sbatch_gather;
  bool gather = false;
  bool summary = false;
  std::string against;
  std::string format;

  std::filesystem::path folder() const {
    return !out.empty() ? out : adjustments.quick ? "runs/sweep_quick" : "runs/sweep";
  }
};

std::vector<std::string> devices_of(const SweepFlags& flags) {
  if (flags.slurm) return {"granted"};
  std::vector<std::string> devices;
  for (int round = 0; round < flags.jobs_per_gpu; ++round) {
    for (const int gpu : flags.gpus) devices.push_back(concat("cuda:", gpu));
  }
  if (devices.empty())
    devices.assign(flags.jobs > 0 ? flags.jobs : std::max(1, usable_cores() / flags.threads),
                   "cpu");
  return devices;
}

std::vector<std::string> gather_arguments(const SweepFlags& flags) {
  std::vector<std::string> arguments = {"sweep", "--gather", "--out=" + flags.folder().string()};
  if (flags.adjustments.quick) arguments.emplace_back("--quick");
  for (const int64_t seed : flags.adjustments.seeds) arguments.push_back(concat("--seeds=", seed));
  for (const std::string& each : flags.adjustments.assignments)
    arguments.push_back("--set=" + each);
  for (const std::string& each : flags.adjustments.measures)
    arguments.push_back("--measures=" + each);
  if (flags.summary) arguments.emplace_back("--summary");
  if (!flags.against.empty()) arguments.push_back("--against=" + flags.against);
  if (!flags.format.empty()) arguments.push_back("--format=" + flags.format);
  arguments.emplace_back("--");
  arguments.insert(arguments.end(), flags.files.begin(), flags.files.end());
  return arguments;
}

void print_results(const sweep::Sweep& each, const sweep::Results& results,
                   const SweepFlags& flags) {
  const bool for_people = is_read_by_people(flags.format);
  const experiment::Comparison shown =
      flags.summary || !flags.against.empty()
          ? sweep::summary_of(each, flags.folder(),
                              {.against = flags.against, .rounded = for_people})
          : experiment::Comparison{for_people ? results.to_publish() : results.table};
  print_sentences({sweep::heading_of(each)}, flags.format);
  if (for_people && flags.format != "latex") std::cout << '\n';
  if (flags.format.empty()) {
    show_table(shown.table);
  } else {
    tables::write_table(std::cout, shown.table, tables::format_named(flags.format));
  }
  print_sentences(shown.sentences, flags.format);
  if (for_people) std::cout << std::endl;
}

/// Prints and writes every table, and returns the jobs that have no result.
std::vector<std::string> write_results(const std::vector<sweep::Sweep>& sweeps,
                                       const SweepFlags& flags) {
  const std::filesystem::path folder = flags.folder();
  make_folder(folder);
  std::vector<std::string> failures;
  std::string page = sweep::markdown_preface();
  for (const sweep::Sweep& each : sweeps) {
    const sweep::Results results = sweep::Results::gather(each, folder);
    print_results(each, results, flags);
    std::ostringstream csv;
    tables::write_table(csv, results.table, tables::Format::kCsv);
    write_file(folder / (each.name + ".csv"), csv.str());
    write_file(folder / (each.name + ".md"), sweep::markdown_of(each, results));
    page += "\n" + sweep::markdown_of(each, results);
    failures.insert(failures.end(), results.failures.begin(), results.failures.end());
  }
  write_file(folder / "results.md", page);
  log::info("the tables are in ", folder.string(), ", as Markdown and CSV");
  return failures;
}

void run_sweep(const SweepFlags& flags) {
  std::vector<sweep::Sweep> sweeps;
  std::set<std::string> names;
  for (const std::string& file : flags.files) {
    if (!names.insert(sweeps.emplace_back(sweep::Sweep::read(file, flags.adjustments)).name).second)
      throw InputError("two sweeps are named ", in_quotes(sweeps.back().name));
    check_replaceable(flags.folder() / (sweeps.back().name + ".csv"),
                      "experiment,variant,protocol,");
    check_replaceable(flags.folder() / (sweeps.back().name + ".md"), "## ");
  }
  check_replaceable(flags.folder() / "results.md", "# Results\n\nWritten by `batteryrul");
  if (!flags.against.empty()) sweep::check_reference(sweeps, flags.against);
  if (sweeps.size() > 1 && !is_read_by_people(flags.format))
    throw InputError(
        "--format ", flags.format,
        " prints one table, so it takes one sweep; each sweep's CSV file is in the folder");
  sweep::Backlog backlog;
  if (!flags.gather) {
    backlog = sweep::prepare_jobs(sweeps, flags.folder(), flags.data_dir);
    for (const std::string& lack : backlog.lacks) log::warn(lack);
    log::info(counted(std::ssize(backlog.jobs), "job"), " to run, and ", backlog.finished,
              " finished already");
  }
  const sweep::Launch launch{own_path(),    flags.folder(), devices_of(flags),
                             flags.threads, flags.jobs,     flags.sbatch_gather};
  if (flags.slurm) {
    const auto ids =
        sweep::submit_to_slurm(backlog.jobs, launch, flags.sbatch, gather_arguments(flags));
    if (ids.array) std::cout << "array " << *ids.array << "\n";
    std::cout << "gather " << ids.gather << std::endl;
    log::info("the tables will be in ", flags.folder().string(), ", with gather.log");
    if (!backlog.lacks.empty()) throw InputError("jobs were left out: ", join(backlog.lacks, "; "));
    return;
  }
  if (!backlog.jobs.empty()) sweep::run_locally(backlog.jobs, launch);
  const std::vector<std::string> failures = write_results(sweeps, flags);
  if (failures.empty()) return;
  for (const std::string& failure : failures) {
    const auto is_cause = [&](const std::string& lack) {
      return failure.find(lack) != std::string::npos;
    };
    if (std::ranges::none_of(backlog.lacks, is_cause)) log::write(log::Level::kError, failure);
  }
  const std::string summary = counted(std::ssize(failures), "job") + " gave no result";
  if (!backlog.lacks.empty()) throw InputError(summary, ": ", join(backlog.lacks, "; "));
  throw std::runtime_error(summary + "; the same command runs again those that are unfinished");
}

}  // namespace

void add_sweep_command(CLI::App& app) {
  const auto flags = std::make_shared<SweepFlags>();
  CLI::App* command =
      app.add_subcommand("sweep", "Run experiments over several seeds, and tabulate them");
  command->add_option("sweeps", flags->files, "Sweep files, or the names of shipped ones")
      ->type_name("FILE")
      ->required();
  command->add_option("--out", flags->out, "The folder for runs and tables (default: runs/sweep)")
      ->type_name("DIR");
  command->add_flag("--quick", flags->adjustments.quick,
                    "Two epochs and one seed, to see that it all runs");
  command
      ->add_option("--seeds", flags->adjustments.seeds, "In place of the sweeps' own, such as 0,1")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::NonNegativeNumber);
  command->add_option("--set", flags->adjustments.assignments, "Change one key of every config")
      ->type_name("KEY.PATH=VALUE")
      ->allow_extra_args(false);
  add_comparing_flags(*command, flags->summary, flags->against, flags->adjustments.measures);
  command->add_option("--format", flags->format, "Of the tables that are printed")
      ->check(CLI::IsMember(tables::format_names()));
  add_data_folder_flag(*command, flags->data_dir);
  command->add_option("--threads", flags->threads, "CPU threads for each job (default: 1)")
      ->check(CLI::Range(1, 256));
  CLI::Option* jobs =
      command
          ->add_option("--jobs", flags->jobs,
                       "Jobs at a time (default: as many as fill the cores, or as Slurm allows)")
          ->check(CLI::Range(1, 1024));
  CLI::Option* gpus = command->add_option("--gpus", flags->gpus, "Run on these GPUs, such as 0,1")
                          ->delimiter(',')
                          ->allow_extra_args(false)
                          ->check(CLI::Range(0, 255))
                          ->excludes(jobs);
  command
      ->add_option("--jobs-per-gpu", flags->jobs_per_gpu, "Jobs at a time on each GPU (default: 1)")
      ->check(CLI::Range(1, 64))
      ->needs(gpus);
  CLI::Option* slurm = command
                           ->add_flag("--slurm", flags->slurm,
                                      "Submit the jobs as an array, and then one that gathers")
                           ->excludes(gpus);
  command
      ->add_option("--sbatch", flags->sbatch, "An option for sbatch, as in --sbatch=--gres=gpu:1")
      ->type_name("OPTION")
      ->allow_extra_args(false)
      ->needs(slurm);
  command
      ->add_option("--sbatch-gather", flags->sbatch_gather,
                   "The same for the job that gathers alone")
      ->type_name("OPTION")
      ->allow_extra_args(false)
      ->needs(slurm);
  command->add_flag("--gather", flags->gather, "Train nothing, and tabulate what is finished")
      ->excludes(slurm);
  command->callback([flags] { run_sweep(*flags); });
}

}  // namespace batteryrul::cli
