#pragma once

#include <functional>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "batteryrul/core/options.h"
#include "batteryrul/regressors/regressor.h"

namespace batteryrul::models {

class Network;

using NetworkBuilder = std::function<std::shared_ptr<Network>(const samples::Problem&)>;

/// A model with its options read, waiting for the sizes of the data.
struct Recipe {
  std::string kind;
  std::variant<NetworkBuilder, regressors::Builder> build;
};

struct Listing {
  std::string kind;
  std::string summary;
};

std::vector<Listing> list_models();

/// Reads the config's "model" section.
Recipe read_recipe(Options& options);

}  // namespace batteryrul::models
