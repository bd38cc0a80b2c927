#include "read_ahead.h"

#include <algorithm>
#include <array>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace batteryrul::io {
namespace {

/// Copies of rows. Its memory never moves, as they point into it.
class RowBatch {
 public:
  /// False if the row has no room beside those that are there.
  bool add(const Row& row) {
    size_t bytes = row.text.size();
    if (row.text.empty())
      for (const Field& field : row.fields) bytes += field.text.size();
    if (rows.empty()) {
      text_.resize(std::max({text_.size(), kBytes, bytes}));
      fields_.resize(std::max({fields_.size(), kFields, row.fields.size()}));
      free_text_ = text_;
      free_fields_ = fields_;
    }
    if (bytes > free_text_.size() || row.fields.size() > free_fields_.size()) return false;
    char* text = free_text_.data();
    Field* copy = free_fields_.data();
    row.text.copy(text, row.text.size());
    for (const Field& field : row.fields) {
      const char* own = row.text.empty() ? text : text + (field.text.data() - row.text.data());
      *copy++ = {{own, field.text.size()}, field.kind, field.number};
      if (row.text.empty()) text += field.text.copy(text, field.text.size());
    }
    rows.push_back({{free_fields_.data(), copy}, row.line, row.unterminated});
    free_text_ = free_text_.subspan(bytes);
    free_fields_ = free_fields_.subspan(row.fields.size());
    return true;
  }

  std::vector<Row> rows;

 private:
  static constexpr size_t kBytes = size_t{1} << 17;
  static constexpr size_t kFields = size_t{1} << 14;

  std::vector<char> text_;
  std::vector<Field> fields_;
  std::span<char> free_text_;
  std::span<Field> free_fields_;
};

/// A ring of batches, which one thread fills and another empties.
class RowQueue : public RowSink {
 public:
  void fill(const Visitor::ReadRows& read) {
    try {
      read(*this);
    } catch (...) {
      fault_ = std::current_exception();
    }
    change([&] {
      ++filled_;
      has_ended_ = true;
    });
  }

  void empty_into(RowSink& sink) {
    for (;;) {
      {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return emptied_ < filled_ || has_ended_; });
        if (emptied_ == filled_) break;
      }
      std::vector<Row>& rows = batches_[emptied_ % kBatches].rows;
      for (const Row& row : rows) sink.add(row);
      rows.clear();
      change([&] { ++emptied_; });
    }
    if (fault_) std::rethrow_exception(fault_);
  }

  void abandon() {
    change([&] { is_abandoned_ = true; });
  }

 private:
  static constexpr size_t kBatches = 8;

  void add(const Row& row) override {
    while (!batches_[filled_ % kBatches].add(row)) {
      change([&] { ++filled_; });
      std::unique_lock lock(mutex_);
      // Waking takes long, so a full ring waits until it is half empty.
      if (filled_ - emptied_ == kBatches)
        changed_.wait(lock, [&] { return filled_ - emptied_ <= kBatches / 2 || is_abandoned_; });
      if (is_abandoned_) throw std::runtime_error("the rows are no longer wanted");
    }
  }

  template <typename Action>
  void change(const Action& action) {
    {
      const std::lock_guard lock(mutex_);
      action();
    }
    changed_.notify_one();
  }

  std::array<RowBatch, kBatches> batches_;
  std::mutex mutex_;
  std::condition_variable changed_;
  size_t filled_ = 0;
  size_t emptied_ = 0;
  bool has_ended_ = false;
  bool is_abandoned_ = false;
  std::exception_ptr fault_;
};

}  // namespace

void read_ahead(const Visitor::ReadRows& read, RowSink& sink) {
  RowQueue queue;
  const std::jthread reader([&] { queue.fill(read); });
  try {
    queue.empty_into(sink);
  } catch (...) {
    queue.abandon();
    throw;
  }
}

}  // namespace batteryrul::io
