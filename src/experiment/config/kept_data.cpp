#include "kept_data.h"

#include <sys/stat.h>

#include <utility>

#include "batteryrul/core/text.h"
#include "data/file_list.h"

namespace batteryrul::experiment {
namespace {

thread_local KeptData* current_kept_data = nullptr;

/// A second copy of a large fleet would cost more memory than its reading is worth.
bool is_small(const data::Dataset& dataset) {
  constexpr size_t kMostValues = 10'000'000;
  size_t values = 0;
  for (const data::Cell& cell : dataset.cells) values += cell.size() * cell.columns.size();
  return values <= kMostValues;
}

/// A run holds the checksums of its files, which must be of what it was trained on. A copy may
/// bring an old time of writing with it, but not an old time of change.
std::string stamps_of(const std::vector<std::filesystem::path>& paths,
                      const data::ReadOptions& options) {
  data::FileList list;
  for (const std::filesystem::path& path : paths) list.add(path, true);
  for (const std::string& path : options.curves.matrices) list.add(path, true);
  std::string stamps;
  for (const std::filesystem::path& file : list.files) {
    struct stat status {};
    stat(file.c_str(), &status);
    stamps += concat(file.string(), " ", status.st_ino, " ", status.st_size, " ",
                     status.st_ctim.tv_sec, ".", status.st_ctim.tv_nsec, "\n");
  }
  return stamps;
}

}  // namespace

KeptData::KeptData() : former_(std::exchange(current_kept_data, this)) {}

KeptData::~KeptData() {
  current_kept_data = former_;
}

data::Dataset KeptData::load(const std::vector<std::filesystem::path>& paths,
                             const data::ReadOptions& options) {
  if (current_kept_data == nullptr) return data::load(paths, options);
  std::optional<Reading>& last = current_kept_data->last_;
  const std::string stamps = stamps_of(paths, options);
  if (last && last->paths == paths && last->options == options && last->stamps == stamps)
    return last->dataset;
  last.reset();
  data::Dataset dataset = data::load(paths, options);
  if (is_small(dataset)) last = {paths, options, stamps, dataset};
  return dataset;
}

}  // namespace batteryrul::experiment
