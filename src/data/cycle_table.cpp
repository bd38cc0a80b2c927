#include "cycle_table.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "labels/default_threshold.h"

namespace batteryrul::data {
namespace {

/// NaN if it has none.
double eol_fraction_of(const Cell& cell) {
  // A threshold in Ah over a capacity in Ah is 0.8 only to the last digit but one.
  constexpr double kDigits = 1e12;
  return std::round(cell.threshold() * kDigits) / kDigits;
}

}  // namespace

CycleTable::CycleTable(const std::vector<Cell>& cells) {
  std::set<std::string_view> seen;
  for (const Cell& cell : cells) {
    has_standings_ |= !cell.standings.empty();
    has_fractions_ |= std::abs(eol_fraction_of(cell) - kDefaultEolFraction) > 0;
    has_age_units_ |= !cell.age_unit.empty();
    for (const Column& column : cell.columns) {
      if (seen.insert(column.name).second) columns_.push_back(column.name);
    }
  }
  for (const Cell& cell : cells) {
    for (const Condition& label : cell.conditions) {
      if (seen.insert(label.name).second) labels_.push_back(label.name);
    }
  }
  std::stable_sort(columns_.begin(), columns_.end(), column_precedes);
}

tables::Row CycleTable::names() const {
  tables::Row names = {"cell"};
  names.insert(names.end(), columns_.begin(), columns_.end());
  names.insert(names.end(), labels_.begin(), labels_.end());
  if (has_standings_) names.emplace_back("comparable");
  if (has_fractions_) names.emplace_back(kEolFractionColumn);
  if (has_age_units_) names.emplace_back("age_unit");
  return names;
}

void CycleTable::for_each_row(const Cell& cell,
                              const std::function<void(const tables::Row&)>& take) const {
  std::vector<const std::vector<double>*> sources;
  sources.reserve(columns_.size());
  for (const std::string& name : columns_) sources.push_back(cell.find(name));
  tables::Row fields = names();
  fields[0] = cell.name;
  for (size_t i = 0; i < labels_.size(); ++i) {
    const auto own = std::ranges::find(cell.conditions, labels_[i], &Condition::name);
    fields[sources.size() + 1 + i] = own != cell.conditions.end() ? own->text : "";
  }
  if (has_fractions_) fields[fields.size() - (has_age_units_ ? 2 : 1)] = eol_fraction_of(cell);
  if (has_age_units_) fields.back() = cell.age_unit.empty() ? "cycles" : cell.age_unit;
  for (size_t row = 0; row < cell.size(); ++row) {
    for (size_t i = 0; i < sources.size(); ++i) {
      fields[i + 1] = sources[i] ? (*sources[i])[row] : double{NAN};
    }
    if (has_standings_)
      fields[sources.size() + labels_.size() + 1] = std::string(text_of(cell.standing(row)));
    take(fields);
  }
}

std::string CycleTable::header() const {
  return tables::csv_line(names());
}

std::string CycleTable::rows(const Cell& cell) const {
  std::string text;
  for_each_row(cell, [&](const tables::Row& fields) { text += tables::csv_line(fields); });
  return text;
}

std::vector<io::ParquetColumn> CycleTable::as_columns(const std::vector<Cell>& cells) const {
  std::vector<io::ParquetColumn> columns;
  for (const tables::Field& name : names()) columns.push_back({std::get<std::string>(name)});
  for (const Cell& cell : cells) {
    for_each_row(cell, [&](const tables::Row& fields) {
      for (size_t i = 0; i < fields.size(); ++i) {
        if (const auto* text = std::get_if<std::string>(&fields[i])) {
          columns[i].texts.push_back(*text);
        } else {
          columns[i].numbers.push_back(std::get<double>(fields[i]));
        }
      }
    });
  }
  return columns;
}

}  // namespace batteryrul::data
