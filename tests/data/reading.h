#pragma once

#include <nlohmann/json.hpp>

#include "batteryrul/core/text.h"
#include "batteryrul/data/load.h"
#include "files/cycler.h"
#include "support/scratch.h"

namespace batteryrul::data {

using Values = std::vector<double>;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

inline ReadOptions options_of(const std::string& json) {
  Options options(Json::parse(json), "data");
  ReadOptions result = ReadOptions::read(options);
  options.finish();
  return result;
}

inline Dataset read_text(const std::string& text, const std::string& json = "{}") {
  return load_bytes("a.csv", text, options_of(json));
}

inline Cell only_cell(const std::string& text, const std::string& json = "{}") {
  const Dataset dataset = read_text(text, json);
  EXPECT_EQ(dataset.cells.size(), 1);
  return dataset.cells.at(0);
}

inline std::string refusal(const std::string& text, const std::string& json = "{}") {
  return test::input_error_of([&] { read_text(text, json); });
}

inline Dataset read_folder(const test::Members& files, const std::string& json = "{}") {
  const test::Scratch scratch;
  for (const auto& [name, bytes] : files) scratch.write("lab/" + name, bytes);
  return load({scratch / "lab"}, options_of(json));
}

/// Empty if the cell has no such column.
inline Values column(const Cell& cell, std::string_view name) {
  return cell.find(name) ? *cell.find(name) : Values{};
}

template <typename Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  return names;
}

inline testing::Matcher<Values> near(const Values& expected, double tolerance = 1e-6) {
  return testing::Pointwise(testing::NanSensitiveDoubleNear(tolerance), expected);
}

inline std::string capacity_table(const Values& capacities) {
  std::string text = "cycle,capacity_ah\n";
  for (size_t i = 0; i < capacities.size(); ++i)
    text += concat(i + 1, ",", exact_text(capacities[i]), "\n");
  return text;
}

/// From 2 Ah at cycle 0, losing `loss_ah` with each cycle.
inline Values fading(int cycles, double loss_ah) {
  Values capacities;
  for (int cycle = 1; cycle <= cycles; ++cycle) capacities.push_back(2 - loss_ah * cycle);
  return capacities;
}

inline std::string arbin_text(const Values& capacities, int day = 1) {
  return test::text_of(test::grid_of(test::run_cycler(capacities), test::arbin_spec(day)));
}

}  // namespace batteryrul::data
