#include <dlfcn.h>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/machine.h"
#include "estimator/engine.h"
#include "experiment/run_folder/pretrained_records.h"

namespace batteryrul {
namespace {

std::atomic<bool> is_engine_loaded = false;

/// The program, or the Python module, that this code is part of.
std::filesystem::path own_binary() {
  Dl_info found{};
  if (owns_the_process() || dladdr(&is_engine_loaded, &found) == 0) return own_path();
  return std::filesystem::absolute(found.dli_fname);
}

/// Beside that, as in a build folder or a Python package, or else where `cmake --install` puts it.
std::filesystem::path installed_file(const std::string& name, const char* from_bin) {
  const std::filesystem::path folder = own_binary().parent_path();
  const std::filesystem::path installed = (folder / from_bin / name).lexically_normal();
  for (const std::filesystem::path& place : {folder / name, installed}) {
    std::error_code unreachable;
    if (place.is_absolute() && std::filesystem::exists(place, unreachable)) return place;
  }
  throw std::runtime_error(concat("this command needs ", name,
                                  ", which is installed with batteryrul, but is neither beside it "
                                  "nor at ",
                                  installed.string()));
}

std::filesystem::path engine_file() {
#ifdef BATTERYRUL_WHEELS
  const std::filesystem::path file =
      own_binary().parent_path().parent_path() / "batteryrul_train/batteryrul-engine.so";
  if (std::error_code unreachable; std::filesystem::exists(file, unreachable)) return file;
  throw InputError(
      "training, exporting and GPUs need the second wheel, batteryrul-train, which brings "
      "PyTorch; get it from where you got the first, with: pip install 'batteryrul[train]'");
#else
  return installed_file("batteryrul-engine.so", BATTERYRUL_LIBEXEC_FROM_BIN);
#endif
}

const Engine& load_engine() {
  const std::string file = engine_file();
#ifdef BATTERYRUL_WHEELS
  // A cluster's torch often lies in another folder of packages than ours. If this fails, so will
  // the next, which says why.
  if (const std::string folder = caller().libtorch_folder(); !folder.empty())
    dlopen((folder + "/libtorch.so").c_str(), RTLD_LAZY | RTLD_LOCAL);
#endif
  void* module = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
  if (module == nullptr) throw std::runtime_error(concat(file, ": cannot be loaded: ", dlerror()));
  const auto stamp = reinterpret_cast<const char* (*)()>(dlsym(module, kStampSymbol));
  if (stamp == nullptr || std::string_view(stamp()) != BATTERYRUL_STAMP) {
    throw std::runtime_error(concat(file, ": is of ", stamp != nullptr ? stamp() : "no batteryrul",
                                    ", and the program of " BATTERYRUL_STAMP
                                    "; install the two together"));
  }
  const Engine& loaded = *reinterpret_cast<EngineEntry>(dlsym(module, kEntrySymbol))(caller_slot());
  is_engine_loaded = true;
  return loaded;
}

}  // namespace

const Engine& engine() {
  static const Engine& loaded = load_engine();
  return loaded;
}

bool has_loaded_engine() {
  return is_engine_loaded;
}

std::string experiment::pretrained_record(const std::string& name) {
  return read_file(installed_file("models/pretrained/" + name, BATTERYRUL_SHARE_FROM_BIN),
                   SIZE_MAX);
}

}  // namespace batteryrul
