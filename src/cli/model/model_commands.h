#pragma once

#include <CLI/CLI.hpp>

namespace batteryrul::cli {

void add_train_command(CLI::App& app);
void add_eval_command(CLI::App& app);
void add_predict_command(CLI::App& app);
void add_report_command(CLI::App& app);
void add_export_command(CLI::App& app);
void add_tune_command(CLI::App& app);
void add_sweep_command(CLI::App& app);
void add_models_command(CLI::App& app);

}  // namespace batteryrul::cli
