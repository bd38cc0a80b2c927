#include "batteryrul/core/machine.h"

#include <gtest/gtest.h>

#include <latch>
#include <vector>

namespace batteryrul {
namespace {

TEST(WorkThrough, DoesEachPieceOnce) {
  std::vector<int> done(1000);
  work_through(done.size(), 3, [&](size_t index) { ++done[index]; });
  EXPECT_EQ(done, std::vector(1000, 1));
}

TEST(WorkThrough, ThrowsTheFirstFailureAndBeginsNoMore) {
  std::latch both_begun(2);
  std::vector<int> begun(3);
  EXPECT_THROW(work_through(3, 2,
                            [&](size_t index) {
                              ++begun[index];
                              if (index < 2) both_begun.arrive_and_wait();
                              if (index == 0) throw std::length_error("first");
                              throw std::domain_error("later");
                            }),
               std::length_error);
  EXPECT_EQ(begun, (std::vector{1, 1, 0}));
}

}  // namespace
}  // namespace batteryrul
