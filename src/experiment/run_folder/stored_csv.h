#pragma once

// csv.h uses std::numeric_limits without including it.
#include <limits>
//
#include <csv.h>

#include <charconv>
#include <cmath>
#include <string_view>

namespace batteryrul::experiment {

template <unsigned Columns>
using StoredCsv = ::io::CSVReader<Columns, ::io::trim_chars<>, ::io::double_quote_escape<',', '"'>>;

/// Numbers are read as text, since the library's own conversion is not exact. Empty text is NaN.
inline double stored_number(std::string_view text) {
  double value = NAN;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

}  // namespace batteryrul::experiment
