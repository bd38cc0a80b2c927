#pragma once

#include <CLI/CLI.hpp>

namespace batteryrul::cli {

// Each adds a command, with its flags and the callback that runs it, from the file of its name.

// In model/, which a build without LibTorch leaves out.
void add_train_command(CLI::App& app);
void add_eval_command(CLI::App& app);
void add_predict_command(CLI::App& app);
void add_assess_command(CLI::App& app);
void add_report_command(CLI::App& app);
void add_export_command(CLI::App& app);
void add_tune_command(CLI::App& app);
void add_sweep_command(CLI::App& app);
void add_train_jobs_command(CLI::App& app);
void add_models_command(CLI::App& app);
void add_doctor_command(CLI::App& app);

// In data/.
void add_inspect_command(CLI::App& app);
void add_prepare_command(CLI::App& app);
void add_fetch_command(CLI::App& app);
void add_simulate_command(CLI::App& app);

void add_completion_command(CLI::App& app);

}  // namespace batteryrul::cli
