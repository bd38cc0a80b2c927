#include "continued_tests.h"

#include <algorithm>

namespace batteryrul::data {
namespace {

/// The cycles of a test in each batch, as its authors give them, and its capacity where it goes on.
struct ContinuedTest {
  double earlier_cycles;
  double later_cycles;
  double ah;
};

constexpr ContinuedTest kContinuedTests[] = {{1189, 662, 1.023},
                                             {1178, 981, 1.026},
                                             {1176, 1060, 1.031},
                                             {1225, 208, 0.972},
                                             {1226, 482, 1.009}};

/// How far a record is from having that many cycles, and that capacity at one end. Copies of the
/// set differ by a cycle, and the cells rested between the batches.
double distance(const RawCell& raw, double cycles, double ah, bool at_end) {
  const std::vector<double>* capacity = raw.cell.find("capacity_ah");
  if (raw.rating != &kSeversonRating || !capacity || capacity->size() < 2) return INFINITY;
  const double own = at_end ? capacity->back() : (*capacity)[1];
  const double apart = std::max(std::abs(raw.cell.cycles().back() - cycles) / 2.5,
                                std::abs(own - ah) / (at_end ? 0.035 : 0.005));
  return std::isnan(own) ? INFINITY : apart + std::abs(raw.cell.cycles().back() - cycles) / 100;
}

}  // namespace

void join_continued_tests(std::vector<RawCell>& raw_cells) {
  for (const ContinuedTest& test : kContinuedTests) {
    const auto nearest = [&](double cycles, bool at_end) {
      const auto apart = [&](const RawCell& raw) { return distance(raw, cycles, test.ah, at_end); };
      const auto found = std::ranges::min_element(raw_cells, {}, apart);
      return found != raw_cells.end() && apart(*found) < 1 ? found : raw_cells.end();
    };
    const auto later = nearest(test.later_cycles, false);
    if (later == raw_cells.end()) continue;
    const auto earlier = nearest(test.earlier_cycles, true);
    if (earlier == raw_cells.end()) {
      add_warning(later->cell.notes,
                  "the test began in Severson's first batch, so its cycles and its life count only "
                  "from the start of the second; give both batches to join them");
      continue;
    }
    later->shift_ages(earlier->cell.cycles().back());
    earlier->stated_life.reset();
    earlier->append(std::move(*later));
    add_note(earlier->cell.notes,
             {"the test goes on in Severson's second batch, whose cycles were joined to it"});
    raw_cells.erase(later);
  }
}

}  // namespace batteryrul::data
