#include "batteryrul/cli/run.h"

#include <csignal>
#include <iostream>

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/machine.h"
#include "batteryrul/core/signals.h"
#include "batteryrul/core/version.h"
#include "commands.h"
#include "core/caller.h"
#ifdef BATTERYRUL_TORCH
#include "estimator/engine.h"
#endif

namespace batteryrul::cli {
namespace {

constexpr int kFailure = 1;
constexpr int kWrongInput = 2;
constexpr int kSignalled = 128;

int report_error(const std::string& message, int status) {
  log::write(log::Level::kError, message);
  return status;
}

int parse_and_run(int argc, const char* const* argv) {
  CLI::App app("Reads battery cycling data, trains models on it, and predicts cell life.",
               "batteryrul");
  app.set_version_flag("--version", concat("batteryrul ", version()));
  app.add_flag_callback(
      "-q,--quiet", [] { log::set_level(log::Level::kWarning); }, "Log only warnings and errors");
  app.require_subcommand(0, 1);
  app.fallthrough();
#ifdef BATTERYRUL_TORCH
  add_assess_command(app);
  add_predict_command(app);
  add_report_command(app);
  add_train_command(app);
  add_eval_command(app);
  add_export_command(app);
  add_tune_command(app);
  add_sweep_command(app);
  add_train_jobs_command(app);
  add_models_command(app);
  add_doctor_command(app);
#endif
  add_inspect_command(app);
  add_prepare_command(app);
  add_fetch_command(app);
  add_simulate_command(app);
  add_completion_command(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::RuntimeError& told) {
    return told.get_exit_code();
  } catch (const CLI::ParseError& error) {
    return report_error(concat(error.what(), "; see --help"), kWrongInput);
  }
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    return kWrongInput;
  }
  if (!std::cout.flush()) return report_error("standard output cannot be written", kFailure);
  return 0;
}

}  // namespace

void on_need_of_libtorch(void (* /*action*/)()) {}

int run(int argc, const char* const* argv) {
  if (argc > 0) remember_own_path(argv[0]);
  own_the_process();
  keep_freed_memory();
  // Without it, glibc looks at that file again for the date of each member of an archive.
  setenv("TZ", ":/etc/localtime", 0);
  // Past a file size limit, fail the write as a full disk would, instead of dying in it.
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM}) {
    std::signal(signal, [](int number) { std::_Exit(kSignalled + number); });
  }
  try {
    return parse_and_run(argc, argv);
  } catch (const InputError& error) {
    return report_error(error.what(), kWrongInput);
  } catch (const Interrupted& stop) {
    log::warn(stop.what());
    return kSignalled + stop.signal();
  } catch (const std::bad_alloc&) {
    return report_error("out of memory", kFailure);
  } catch (const std::exception& error) {
#ifdef BATTERYRUL_TORCH
    return report_error(failure_text(error), kFailure);
#else
    return report_error(error.what(), kFailure);
#endif
  }
}

}  // namespace batteryrul::cli
