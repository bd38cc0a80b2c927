#include "overlap.h"

#include <algorithm>

namespace batteryrul::data {
namespace {

bool are_same(const CurrentSegment& a, const CurrentSegment& b) {
  return a.start_time_s == b.start_time_s && a.cycle == b.cycle && a.samples == b.samples &&
         a.start_v == b.start_v && a.end_v == b.end_v && std::abs(a.ah - b.ah) <= 1e-9 * a.ah;
}

}  // namespace

bool merge_overlap(Curves& earlier, Curves& later) {
  std::deque<CurrentSegment>& own = earlier.segments;
  const std::deque<CurrentSegment>& other = later.segments;
  if (earlier.header_line != later.header_line) return false;
  // An export may be cut within its first segment, and is parted otherwise until the sign of its
  // current is known.
  const auto last_tried = other.begin() + std::min<std::ptrdiff_t>(std::ssize(other), 8);
  const auto shared =
      std::find_first_of(other.begin(), last_tried, own.begin(), own.end(), are_same);
  if (shared == last_tried) return false;
  const auto start = std::ranges::find_if(own, [&](auto& each) { return are_same(each, *shared); });
  const auto [own_end, other_end] = std::mismatch(start, own.end(), shared, other.end(), are_same);
  const bool own_ends = own.end() - own_end <= (own.back().is_open ? 1 : 0);
  const bool other_ends = other.end() - other_end <= (other.back().is_open ? 1 : 0);
  // Tests that are run alike share a first charge, but not a discharge too.
  const bool has_own_clock = shared->start_time_s > shared->time_s;
  if (own_end - start < (has_own_clock ? 1 : 2) || !(own_ends || other_ends)) return false;
  if (own_ends && (!other_ends || other_end != other.end())) {
    if (other_ends && own_end != own.end() && own_end->samples > other_end->samples) return true;
    own.erase(own_end, own.end());
    own.insert(own.end(), other_end, other.end());
    earlier.last = later.last;
    earlier.end = later.end;
    earlier.samples = std::max(earlier.samples, later.samples);
  }
  return true;
}

}  // namespace batteryrul::data
