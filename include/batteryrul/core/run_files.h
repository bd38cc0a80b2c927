#pragma once

#include <array>
#include <filesystem>

namespace batteryrul {

inline constexpr const char* kConfigFile = "config.json";
inline constexpr const char* kManifestFile = "manifest.json";
inline constexpr const char* kWeightsFile = "weights.safetensors";
inline constexpr const char* kCheckpointFile = "checkpoint.safetensors";
inline constexpr const char* kHistoryFile = "history.csv";
inline constexpr const char* kPredictionsFile = "predictions.csv";
inline constexpr const char* kOverviewFile = "overview.json";
inline constexpr const char* kGraphFile = "graph.json";
inline constexpr std::array kRunFiles = {kManifestFile,   kConfigFile,  kWeightsFile,
                                         kCheckpointFile, kHistoryFile, kPredictionsFile,
                                         kOverviewFile,   kGraphFile};

/// Whether training wrote the folder, even if it is unfinished or damaged.
bool is_run_folder(const std::filesystem::path& folder);

}  // namespace batteryrul
