#pragma once

#include "tasks/task_type.h"

/// The model of life: from a cell's whole fade, and other cells of its kind, to how long it lasts.
namespace batteryrul::life {

/// It is told the threshold, and compares a cell with spent cells alone. Runs of format 3 have it.
const tasks::TaskType& first_design();
/// It answers for every threshold at once, and draws on running cells and conditions too.
const tasks::TaskType& second_design();

}  // namespace batteryrul::life
