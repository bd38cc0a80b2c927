#pragma once

#include "batteryrul/samples/split.h"

namespace batteryrul::samples {

bool has_values(const data::Cell& cell, const std::string& name);

/// An InputError if no cell has values of a column that the task needs.
void require_columns(const std::vector<data::Cell>& cells, const Task& task,
                     const std::vector<std::string>& features, Targets targets);

/// The same, and the error ends with the flags that train on the columns that there are.
void require_columns_to_train(const std::vector<data::Cell>& cells, const Task& task,
                              const SplitSettings& split);

}  // namespace batteryrul::samples
