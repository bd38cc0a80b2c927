#include "batteryrul/deploy/export.h"
#include "estimator/engine.h"
#include "train/for_the_engine.h"

namespace batteryrul {

const Engine& engine() {
  static constexpr Engine kLinked = {.list_models = models::list_models,
                                     .read_recipe = models::read_recipe,
                                     .make_network = train::make_network,
                                     .start_runtime = train::start_runtime,
                                     .borrow_libtorch = train::borrow_libtorch,
                                     .describe_failure = train::describe_failure,
                                     .libtorch_version = train::libtorch_version,
                                     .gpu_count = train::gpu_count,
                                     .libtorch_cuda_version = train::libtorch_cuda_version,
                                     .onnx_model = deploy::onnx_model};
  return kLinked;
}

bool has_loaded_engine() {
  return true;
}

}  // namespace batteryrul
