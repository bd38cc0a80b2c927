#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

namespace batteryrul {

/// A seed for an independent stream, named by `label`, under `seed`.
uint64_t derive_seed(uint64_t seed, uint64_t label);

uint64_t seed_of(std::string_view name);

/// SplitMix64. The standard distributions differ between libraries, and a stored run must find the
/// same split on any machine.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t next();
  /// In [0, bound).
  uint64_t below(uint64_t bound);
  /// In [low, high).
  double uniform(double low = 0, double high = 1);
  double normal(double mean = 0, double deviation = 1);

  template <typename Items>
  void shuffle(Items&& items) {
    for (size_t left = items.size(); left > 1; --left) {
      std::swap(items[left - 1], items[below(left)]);
    }
  }

 private:
  uint64_t state_;
};

}  // namespace batteryrul
