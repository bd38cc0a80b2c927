#pragma once

#include <optional>
#include <string>

#include "spellings.h"

/// What the words of a header or a file's name suggest, where no spelling fits it whole. The
/// column's values must bear it out.
namespace batteryrul::data {

struct AgeHint {
  /// Null for cycles.
  const Unit* unit;
  /// Of several ages, the lowest says most about wear.
  int rank;
};

std::optional<AgeHint> age_hint_of(const std::string& header);

struct WordedAge {
  double value;
  const Unit* unit;
};

/// Of a field such as "Week 4", "30 d" or "BOL".
std::optional<WordedAge> age_in_words(std::string_view text);

/// "Capacity fade (%)", "Q_loss" and the like.
bool names_a_loss(const std::string& header);

/// A name parted into the words that say what is measured, and the rest, both in snake case.
struct QuantityName {
  std::string quantity;
  std::string rest;
};

QuantityName split_off_quantity(const std::string& name);

}  // namespace batteryrul::data
