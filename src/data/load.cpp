#include "batteryrul/data/load.h"

#include <algorithm>
#include <mutex>

#include "batteryrul/core/log.h"
#include "batteryrul/core/machine.h"
#include "batteryrul/core/signals.h"
#include "cells/assemble.h"
#include "file_list.h"

namespace batteryrul::data {
namespace {

namespace fs = std::filesystem;

/// A file, or some members of an archive.
struct Share {
  const fs::path* file;
  io::TextOptions text;
};

/// Cores that have no file of their own help with another's.
std::vector<Share> shares_of(const std::vector<fs::path>& files, io::TextOptions text,
                             size_t cores) {
  constexpr size_t kSharesOfACore = 4;
  const size_t cores_of_a_file = cores / std::max<size_t>(files.size(), 1);
  std::vector<Share> shares;
  for (const fs::path& file : files) {
    const size_t members = cores_of_a_file > 1 ? io::count_members(file) : 0;
    const size_t count = std::clamp<size_t>(members, 1, kSharesOfACore * cores);
    text.reads_ahead = count < cores_of_a_file;
    for (size_t i = 0; i < count; ++i) {
      text.first_member = members * i / count;
      text.end_member = i + 1 < count ? members * (i + 1) / count : SIZE_MAX;
      shares.push_back({&file, text});
    }
  }
  return shares;
}

/// Reads files on every core. Contents and errors come in the order of the files all the same.
class ParallelReader {
 public:
  ParallelReader(const std::vector<fs::path>& files, const ReadOptions& options)
      : options_(options), shares_(shares_of(files, options.text, threads_)) {}

  FileContents read(std::vector<fs::path>& with_data) {
    work_through(shares_.size(), threads_, [this](size_t index) {
      ReadOptions own = options_;
      own.text = shares_[index].text;
      take(index, read_contents(*shares_[index].file, own));
    });
    log::status("");
    with_data_.erase(std::unique(with_data_.begin(), with_data_.end()), with_data_.end());
    with_data = std::move(with_data_);
    return std::move(contents_);
  }

 private:
  static constexpr int kMostThreads = 16;

  void take(size_t index, FileContents found) {
    const std::lock_guard lock(mutex_);
    waiting_.emplace(index, std::move(found));
    for (; !waiting_.empty() && waiting_.begin()->first == taken_; ++taken_) {
      FileContents& next = waiting_.begin()->second;
      if (!next.readings.empty()) with_data_.push_back(*shares_[taken_].file);
      contents_.add(std::move(next));
      waiting_.erase(waiting_.begin());
    }
    if (const int signal = DeferredSignals::pending()) throw Interrupted(signal, "stopped");
    if (!log::is_live()) return;
    log::progress(
        static_cast<double>(taken_ + waiting_.size()) / static_cast<double>(shares_.size()),
        "reading " + shares_[index].file->filename().string());
  }

  const ReadOptions& options_;
  size_t threads_ = std::min(kMostThreads, usable_cores());
  std::vector<Share> shares_;
  std::mutex mutex_;
  std::map<size_t, FileContents> waiting_;
  size_t taken_ = 0;
  FileContents contents_;
  std::vector<fs::path> with_data_;
};

}  // namespace

Dataset load(const std::vector<fs::path>& paths, const ReadOptions& options,
             const Ratings& ratings) {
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
  Dataset dataset =
      assemble(ParallelReader(list.files, options).read(with_data), roots, options, ratings);
  dataset.files.insert(dataset.files.begin(), with_data.begin(), with_data.end());
  if (!list.runs.empty())
    dataset.notes.push_back("passed over as run folders: " + join_some(list.runs));
  return dataset;
}

Dataset load_bytes(const std::string& name, std::string_view bytes, const ReadOptions& options,
                   const Ratings& ratings) {
  ReadOptions own = options;
  own.text.reads_ahead = usable_cores() > 1;
  return assemble(read_contents_of_bytes(name, bytes, own), {name}, options, ratings);
}

}  // namespace batteryrul::data
