#include "batteryrul/data/load.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "batteryrul/core/log.h"
#include "batteryrul/core/machine.h"
#include "cells/assemble.h"
#include "file_list.h"

namespace batteryrul::data {
namespace {

namespace fs = std::filesystem;

/// Reads files on every core. Contents and errors come in the order of the files all the same.
class ParallelReader {
 public:
  ParallelReader(const std::vector<fs::path>& files, ReadOptions options)
      : files_(files), options_(std::move(options)) {
    options_.text.reads_ahead = std::cmp_less(files.size(), usable_cores());
  }

  FileContents read(std::vector<fs::path>& with_data) {
    constexpr int kMostThreads = 16;
    work_through(files_.size(), std::min(kMostThreads, usable_cores()),
                 [this](size_t index) { take(index, read_contents(files_[index], options_)); });
    log::status("");
    with_data = std::move(with_data_);
    return std::move(contents_);
  }

 private:
  void take(size_t index, FileContents found) {
    const std::lock_guard lock(mutex_);
    waiting_.emplace(index, std::move(found));
    for (; !waiting_.empty() && waiting_.begin()->first == taken_; ++taken_) {
      FileContents& next = waiting_.begin()->second;
      if (!next.readings.empty()) with_data_.push_back(files_[taken_]);
      contents_.add(std::move(next));
      waiting_.erase(waiting_.begin());
    }
    if (!log::is_live()) return;
    log::progress(
        static_cast<double>(taken_ + waiting_.size()) / static_cast<double>(files_.size()),
        "reading " + files_[index].filename().string());
  }

  const std::vector<fs::path>& files_;
  ReadOptions options_;
  std::mutex mutex_;
  std::map<size_t, FileContents> waiting_;
  size_t taken_ = 0;
  FileContents contents_;
  std::vector<fs::path> with_data_;
};

}  // namespace

Dataset load(const std::vector<fs::path>& paths, const ReadOptions& options) {
  if (paths.empty()) throw InputError("no data was given");
  FileList list;
  std::vector<std::string> roots;
  for (const fs::path& path : paths) {
    const size_t before = list.files.size();
    list.add(path, true);
    // A path whose files another has brought already owes no cell of its own.
    if (list.files.size() > before || roots.empty() || fs::is_empty(path)) roots.push_back(path);
  }
  std::vector<fs::path> with_data;
  Dataset dataset = assemble(ParallelReader(list.files, options).read(with_data), roots, options);
  dataset.files.insert(dataset.files.begin(), with_data.begin(), with_data.end());
  if (!list.runs.empty())
    dataset.notes.push_back("passed over as run folders: " + join_some(list.runs));
  return dataset;
}

Dataset load_bytes(const std::string& name, std::string_view bytes, const ReadOptions& options) {
  return assemble(read_contents_of_bytes(name, bytes, options), {name}, options);
}

}  // namespace batteryrul::data
