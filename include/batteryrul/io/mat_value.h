#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace batteryrul::io {

/// A MATLAB variable or field. Arrays are flat, and complex ones are left empty.
struct MatValue {
  std::string name;
  std::vector<double> numbers;
  /// Whether `numbers` had more than one row and more than one column.
  bool is_matrix = false;
  std::string text;
  /// The fields of each element of a struct array.
  std::vector<std::vector<MatValue>> elements;
  /// A table, a timetable or another object, whose content only MATLAB can read.
  bool is_object = false;

  /// Takes `numbers` as the codes of characters.
  void turn_into_text();
  /// Adds an entry of a cell array as an element: its fields, if it is one struct.
  void add_content(MatValue content);
};

/// Null if no field has that name, in any letter case.
const MatValue* find_field(const std::vector<MatValue>& fields, std::string_view lower_name);

}  // namespace batteryrul::io
