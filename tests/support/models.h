#pragma once

#include <nlohmann/json.hpp>

#include "batteryrul/models/registry.h"

namespace batteryrul::test {

inline const samples::Problem kSmallProblem{
    .window = 6, .features = 3, .horizon = 2, .target = samples::TargetLink{0, {0, 1}, false}};

/// The model at its defaults but for `options`, and narrow, so that tests are quick.
inline models::Recipe small_recipe(const std::string& kind, Json options = Json::object()) {
  Options defaults(Json{{"kind", kind}}, "model");
  models::read_recipe(defaults);
  for (const char* key : {"width", "d_ff"}) {
    if (defaults.resolved().contains(key) && !options.contains(key)) options[key] = 16;
  }
  options["kind"] = kind;
  Options given(options, "model");
  models::Recipe recipe = models::read_recipe(given);
  given.finish();
  return recipe;
}

/// Windows for kSmallProblem, whose targets continue the slow wave that is the first input.
inline samples::SampleSet wave_set(int64_t size, double phase = 0) {
  samples::SampleSet set{.window = 6, .features = 3};
  const auto wave = [&](int64_t step) { return static_cast<float>(std::sin(phase + 0.07 * step)); };
  for (int64_t row = 0; row < size + set.window; ++row)
    set.rows.insert(set.rows.end(), {wave(row), wave(row + 20), 0.5F});
  for (int64_t start = 0; start < size; ++start) {
    set.starts.push_back(start);
    set.targets.insert(set.targets.end(), {wave(start + 6), wave(start + 7)});
  }
  return set;
}

}  // namespace batteryrul::test
