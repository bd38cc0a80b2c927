#include "batteryrul/core/error.h"
#include "batteryrul/experiment/document.h"
#include "experiment/run_folder/pretrained_records.h"

namespace batteryrul::experiment {

/// The build writes it.
std::span<const ShippedFile> pretrained_records();

std::string pretrained_record(const std::string& name) {
  for (const ShippedFile& file : pretrained_records()) {
    if (file.path == "models/pretrained/" + name) return std::string(file.text);
  }
  throw InputError("the pretrained model has no ", name);
}

}  // namespace batteryrul::experiment
