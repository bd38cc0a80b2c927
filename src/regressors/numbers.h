#pragma once

#include <algorithm>
#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "batteryrul/core/error.h"

namespace batteryrul::regressors {

/// A fitted model is stored as a run of doubles of our own layout, so that it does not depend on
/// the version of the library that fitted it.
inline std::string bytes_of(std::span<const double> numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()};
}

/// `row` is how many numbers each entry has; the count must be a multiple of it.
inline std::vector<double> numbers_of(const std::string& bytes, int64_t row) {
  if (bytes.empty() || bytes.size() % (row * sizeof(double)) != 0) {
    throw InputError("the stored model does not have the config's sizes");
  }
  std::vector<double> numbers(bytes.size() / sizeof(double));
  std::memcpy(numbers.data(), bytes.data(), bytes.size());
  return numbers;
}

}  // namespace batteryrul::regressors
