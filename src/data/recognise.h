#pragma once

#include <string>

#include "layout.h"

namespace batteryrul::data {

struct Recognised {
  std::string name;
  std::unique_ptr<Layout> (*make)(TableContext&);
  /// A column that holds a number in every row of data.
  size_t key_column;
};

/// Decides what kind of table it is, from its headers and first rows. NoData if none.
Recognised recognise(TableContext& table);

}  // namespace batteryrul::data
