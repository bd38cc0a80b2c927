#pragma once

#include "design.h"

namespace batteryrul::assessment {

/// The model that the observations call for.
struct SelectedModel {
  Design design;
  /// Whether each of the groups has a scatter of its own.
  bool has_unequal_scatter = false;
};

/// Stresses and the compared factors always enter, and others by forward selection. The design is
/// linear unless it lacks fit, or the cells are too few to estimate it.
SelectedModel select_model(std::span<const Observation> observations,
                           const std::vector<Factor>& factors, bool is_storage);

}  // namespace batteryrul::assessment
