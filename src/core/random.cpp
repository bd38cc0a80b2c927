#include "batteryrul/core/random.h"

#include <cmath>
#include <numbers>

namespace batteryrul {

uint64_t derive_seed(uint64_t seed, uint64_t label) {
  return Random(Random(seed).next() ^ label).next();
}

uint64_t seed_of(std::string_view name) {
  uint64_t seed = 0;
  for (const char letter : name) seed = derive_seed(seed, static_cast<unsigned char>(letter));
  return seed;
}

uint64_t Random::next() {
  uint64_t bits = state_ += 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31);
}

uint64_t Random::below(uint64_t bound) {
  // The bias is bound / 2^64, far below anything that a data set could show.
  return next() % bound;
}

double Random::uniform(double low, double high) {
  return low + (high - low) * static_cast<double>(next() >> 11) * 0x1p-53;
}

double Random::normal(double mean, double deviation) {
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return mean + deviation * radius * std::cos(2 * std::numbers::pi * uniform());
}

}  // namespace batteryrul
