#include "model_commands.h"

#include "../commands.h"

namespace batteryrul::cli {

void add_model_commands(CLI::App& app) {
  add_train_command(app);
  add_eval_command(app);
  add_predict_command(app);
  add_report_command(app);
  add_export_command(app);
  add_tune_command(app);
  add_sweep_command(app);
  add_models_command(app);
}

}  // namespace batteryrul::cli
