#include "copies.h"

#include <algorithm>
#include <cstring>
#include <set>
#include <span>

#include "batteryrul/io/names.h"
#include "raw_cell.h"

namespace batteryrul::data {
namespace {

/// The bytes of the cell's capacity, or else of its first other measurement.
std::string_view record_of(const Cell& cell) {
  for (const Column& column : std::span(cell.columns).subspan(1)) {
    if (column.name != "rul" && has_values(&column.values))
      return {reinterpret_cast<const char*>(column.values.data()), cell.size() * sizeof(double)};
  }
  return {};
}

/// How many different values the cells agree in, if they agree in every column that both have.
size_t values_in_common(const Cell& a, const Cell& b) {
  std::set<double> values;
  for (const Column& column : std::span(a.columns).subspan(1)) {
    const std::vector<double>* other = b.find(column.name);
    if (!other || column.name == "soh" || column.name == "rul") continue;
    if (std::memcmp(column.values.data(), other->data(), a.size() * sizeof(double)) != 0) return 0;
    std::ranges::copy_if(column.values, std::inserter(values, values.end()),
                         [](double value) { return !std::isnan(value); });
  }
  return values.size();
}

/// Short or coarse records may agree by chance.
bool is_copy(const Cell& cell, const Cell& of) {
  constexpr size_t kTellingValues = 5;
  constexpr size_t kTellingValuesOfAStart = 20;
  std::string_view record = record_of(cell);
  if (!record_of(of).starts_with(record) ||
      !std::equal(cell.cycles().begin(), cell.cycles().end(), of.cycles().begin()))
    return false;
  const bool has_capacity = has_values(cell.find("capacity_ah")) || has_values(cell.find("soh"));
  for (const Column& column : cell.columns) {
    if (has_capacity) break;
    const std::vector<double>* other = of.find(column.name);
    if (!other || std::memcmp(column.values.data(), other->data(), record.size()) != 0)
      return false;
  }
  std::set<std::string_view> values;
  for (; !record.empty(); record.remove_prefix(sizeof(double)))
    values.insert(record.substr(0, sizeof(double)));
  if (cell.size() != of.size()) return values.size() >= kTellingValuesOfAStart;
  return values.size() >= kTellingValues ||
         (values.size() > 1 && values_in_common(cell, of) >= 2 * kTellingValues);
}

std::vector<std::string> mark_copies(std::vector<Cell>& cells) {
  std::vector<Cell*> order;
  order.reserve(cells.size());
  for (Cell& cell : cells) order.push_back(&cell);
  // A record then comes just after those that begin with it.
  std::ranges::stable_sort(order, std::greater(),
                           [](const Cell* cell) { return record_of(*cell); });
  std::vector<std::string> pairs;
  for (size_t i = 1; i < order.size(); ++i) {
    const Cell& former = *order[i - 1];
    if (!order[i]->copy_of.empty() || record_of(*order[i]).empty() || !is_copy(*order[i], former))
      continue;
    order[i]->copy_of = former.copy_of.empty() ? former.name : former.copy_of;
    pairs.push_back(concat(order[i]->name, " is ", order[i]->copy_of));
  }
  return pairs;
}

}  // namespace

void compare_cells(Dataset& dataset) {
  const auto warn = [&](const char* what, const std::vector<std::string>& names) {
    const std::string warning = what + join_some(names, 4);
    if (!names.empty() && std::ranges::count(dataset.warnings, warning) == 0)
      dataset.warnings.push_back(warning);
  };
  warn("cells have the same record, so training takes only one of each pair: ",
       mark_copies(dataset.cells));

  std::map<std::string, std::string> names;
  std::vector<std::string> alike;
  std::set<std::string> units;
  for (const Cell& cell : dataset.cells) {
    const auto [first, is_new] = names.emplace(io::lower_case(cell.name), cell.name);
    if (!is_new) alike.push_back(concat(first->second, " and ", cell.name));
    units.insert(cell.age_unit.empty() ? "cycles" : cell.age_unit);
  }
  warn(
      "names that differ only in case were read as different cells; spell them alike to join "
      "them: ",
      alike);
  if (units.size() > 1)
    warn("the cells count their ages in different units: ", {units.begin(), units.end()});
}

}  // namespace batteryrul::data
