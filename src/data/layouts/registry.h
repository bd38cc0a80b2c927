#pragma once

#include <string>

#include "layout.h"

namespace batteryrul::data {

struct Recognised {
  std::string name;
  std::unique_ptr<Layout> (*make)(TableContext&);
  /// A column that holds a number in every row of data.
  size_t key_column;
  bool holds_curves = false;
};

template <typename Kind>
std::unique_ptr<Layout> make_layout(TableContext& table) {
  return std::make_unique<Kind>(table);
}

/// Says whether a table is of one layout, or throws NoData for one that nearly is. `source` is
/// empty, or the name of the maker whose headers it has, with a blank after it.
using Recogniser = std::optional<Recognised> (*)(const TablePreview&, const std::string& source);

std::optional<Recognised> nasa_test_list(const TablePreview& preview, const std::string& source);
std::optional<Recognised> rows_of_a_counter(const TablePreview& preview, const std::string& source);
std::optional<Recognised> row_per_sample(const TablePreview& preview, const std::string& source);
std::optional<Recognised> row_per_cycle(const TablePreview& preview, const std::string& source);

/// Decides what kind of table it is, from its headers and first rows. NoData if none.
Recognised recognise(TableContext& table);

}  // namespace batteryrul::data
