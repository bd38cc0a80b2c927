#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "batteryrul/io/numbers.h"
#include "current_segment.h"

namespace batteryrul::data {

inline constexpr const char* kIncompleteRowsNote =
    "rows without a time, current or voltage were left out";

/// The curves of one cell in one table, boiled down.
struct Curves {
  Origin origin;
  std::deque<CurrentSegment> segments;
  /// The rests that no segment could take, as in a file that holds nothing else.
  Tally idle;
  int64_t samples = 0;
  double duration_s = 0;
  Sample first;
  Sample last;
  /// How often the clock fell within a step.
  int64_t setbacks = 0;
  /// The dates of the first and the last sample.
  std::optional<io::Date> start;
  std::optional<io::Date> end;
  std::string layout;
  /// The same for tables with the same columns.
  std::string header_line;
  const Rating* rating = nullptr;
  std::vector<Note> notes;
};

/// Cuts a stream of samples into segments. It holds the samples of one segment at most.
class Segmenter {
 public:
  explicit Segmenter(const ReadOptions& options) : options_(options) {}

  /// Time, current and voltage must be there. The clock may restart with any step or cycle.
  void add(Sample sample);
  /// Gives back spare memory, when the samples of another cell take over.
  void pause() { open_.shrink_to_fit(); }
  Curves finish();

 private:
  double advance_clock(const Sample& sample);
  void count_gains(Sample& sample);
  bool ends_segment(const Sample& sample) const;
  bool may_be_unsigned(const Sample& sample) const;
  void mend_pauses(std::span<Sample> samples);
  void mend_spike();
  void split_at_turn();
  void close(size_t count, const Sample* next);
  void add_rest(const Tally& tally, double cycle);

  const ReadOptions& options_;
  Curves curves_;
  Scale scale_;
  std::vector<Sample> open_;
  double peak_a_ = 0;
  bool has_seam_ = false;
  bool seen_negative_ = false;
  /// The time before the clock fell, for one sample after.
  double before_fall_s_ = kMissing;
  Counts last_counters_ = {kMissing, kMissing, kMissing};
  /// Where the voltage of the open segment is heading (1, -1, or 0 while unclear), and its extreme.
  int trend_ = 0;
  size_t extreme_ = 0;
  int64_t spikes_ = 0;
  int64_t counted_pauses_ = 0;
  int64_t guessed_pauses_ = 0;
  /// Per counter, whether it has been seen to count down.
  std::array<bool, kCounters> runs_back_{};
};

}  // namespace batteryrul::data
