#include "batteryrul/deploy/export.h"
#include "batteryrul/experiment/prediction_table.h"
#include "estimator/engine.h"
#include "model_state.h"
#include "tasks/task_type.h"
#include "visit.h"

namespace batteryrul {

Model::Model(const std::filesystem::path& run)
    : state_(std::make_shared<State>(State{experiment::Run::to_predict_with(run)})) {}

const std::filesystem::path& Model::folder() const {
  return state_->run.folder();
}

tables::Table Model::predict(const Request& request, const PredictOptions& options) const {
  front_door::Visit visit(request);
  visit.require_data("predict");
  const samples::Task& task = state_->run.config().task();
  if (options.curve && options.all_cycles) throw InputError("--curve excludes --all-cycles");
  if (options.curve && !tasks::needs_of(task).compares_cells) {
    throw InputError(folder().string(),
                     ": cannot give --curve, which needs the pretrained model or a run "
                     "of the life config; leave out the run, or --curve");
  }
  const train::Runtime runtime = visit.runtime_for({&folder(), 1});
  const experiment::Predictor predictor(state_->run, visit.new_data(), runtime, request.level);
  if (options.curve) {
    const tables::Table table = experiment::curve_table(predictor);
    return request.for_people ? experiment::curves_for_people(table) : table;
  }
  tables::Table table = experiment::empty_prediction_table();
  predictor.answer(options.all_cycles, [&](const eval::Forecast& forecast) {
    experiment::add_prediction(table, forecast);
  });
  if (!request.for_people) return table;
  return experiment::predictions_for_people(table, task, request.level, predictor.age_unit());
}

std::string Model::onnx(const Request& request, const std::filesystem::path& windows,
                        bool all_cycles) const {
  front_door::Visit visit(request);
  visit.require_data_for_its_flags();
  if (!windows.empty()) visit.require_data("--windows");
  const experiment::Run& run = state_->run;
  run.require_no_leak();
  visit.take_engine();
  std::string bytes = engine().onnx_model(run, request.level);
  if (!windows.empty()) deploy::write_windows(run, visit.new_data(), all_cycles, windows);
  if (const auto caveat = run.manifest().calibration.caveat(request.level))
    log::warn(caveat->sentence());
  return bytes;
}

}  // namespace batteryrul
