#pragma once

#include "batteryrul/train/estimator.h"
#include "core/caller.h"

namespace batteryrul::experiment {
class Run;
}

namespace batteryrul {

/// All that needs LibTorch, XGBoost, dlib or Protocol Buffers. Those take most of a second to load,
/// so the program has them in a module, which it loads when one of these is first asked for.
struct Engine {
  std::vector<models::Listing> (*list_models)();
  models::Recipe (*read_recipe)(Options& options);
  std::unique_ptr<train::Estimator> (*make_network)(const models::NetworkBuilder& build,
                                                    const samples::Problem& problem,
                                                    const train::Settings& settings,
                                                    const train::Runtime& runtime);
  train::Runtime (*start_runtime)(const std::string& device, int threads);
  /// Notes the settings that LibTorch keeps for the whole process. The result puts them back.
  std::function<void()> (*borrow_libtorch)();
  std::string (*describe_failure)(const std::exception& error);
  std::string (*libtorch_version)();
  int (*gpu_count)();
  int (*libtorch_cuda_version)();
  std::string (*onnx_model)(const experiment::Run& run, double level);
};

/// The part `engine` defines these for those who link the library, and the part `installation` for
/// the program.
const Engine& engine();
bool has_loaded_engine();

/// One line for the user. It loads nothing.
inline std::string failure_text(const std::exception& error) {
  return has_loaded_engine() ? engine().describe_failure(error) : error.what();
}

/// What the module exports. The stamp is asked for first, as nothing else may fit.
inline constexpr const char* kStampSymbol = "batteryrul_engine_stamp";
inline constexpr const char* kEntrySymbol = "batteryrul_engine";
using EngineEntry = const Engine* (*)(CallerSlot slot);

}  // namespace batteryrul
