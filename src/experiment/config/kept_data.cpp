#include "kept_data.h"

#include <algorithm>
#include <utility>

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

}  // namespace

KeptData::KeptData() : former_(std::exchange(current_kept_data, this)) {}

KeptData::~KeptData() {
  current_kept_data = former_;
}

// A run holds the checksums of its files, which must be those of what it was trained on.
bool KeptData::Reading::is_stale() const {
  // A file system's clock may be coarser than ours.
  constexpr std::chrono::seconds kMargin(2);
  const auto has_changed = [&](const std::filesystem::path& path) {
    std::error_code gone;
    return std::filesystem::last_write_time(path, gone) + kMargin > began || gone;
  };
  return std::ranges::any_of(paths, has_changed) || std::ranges::any_of(dataset.files, has_changed);
}

data::Dataset KeptData::load(const std::vector<std::filesystem::path>& paths,
                             const data::ReadOptions& options) {
  if (current_kept_data == nullptr) return data::load(paths, options);
  std::optional<Reading>& last = current_kept_data->last_;
  if (last && last->paths == paths && last->options == options && !last->is_stale())
    return last->dataset;
  last.reset();
  const auto began = std::filesystem::file_time_type::clock::now();
  data::Dataset dataset = data::load(paths, options);
  if (is_small(dataset)) last = {paths, options, dataset, began};
  return dataset;
}

}  // namespace batteryrul::experiment
