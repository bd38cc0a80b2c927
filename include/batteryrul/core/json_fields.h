#pragma once

#include <nlohmann/json.hpp>

#include "batteryrul/core/json.h"

/// Stores a struct as its named fields. The library's own macro serves only its unordered type.
#define BATTERYRUL_JSON_FIELDS(Type, ...)                                           \
  void to_json(Json& nlohmann_json_j, const Type& nlohmann_json_t) {                \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(NLOHMANN_JSON_TO, __VA_ARGS__))        \
  }                                                                                 \
  void from_json(const Json& nlohmann_json_j, Type& nlohmann_json_t) { /* NOLINT */ \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(NLOHMANN_JSON_FROM, __VA_ARGS__))      \
  }
