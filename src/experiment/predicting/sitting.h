#pragma once

#include "batteryrul/experiment/member.h"
#include "tasks/task_type.h"

namespace batteryrul::experiment {

/// The members as a task sees them. They must outlive the result.
inline std::vector<tasks::Answerer> answerers_of(std::span<const Member> members) {
  std::vector<tasks::Answerer> all;
  for (const Member& member : members) {
    all.push_back({&member.encoding, &member.naive,
                   std::bind_front(&train::Estimator::predict, member.model.get()),
                   std::bind_front(&train::Estimator::predict, member.ridge.get())});
  }
  return all;
}

inline samples::SpentCells pointers_to(const std::vector<samples::SpentCell>& cells) {
  samples::SpentCells pointers;
  for (const samples::SpentCell& cell : cells) pointers.push_back(&cell);
  return pointers;
}

inline std::unique_ptr<tasks::Forecaster> forecaster_of(tasks::Sitting sitting) {
  const tasks::TaskType& type = tasks::type_of(sitting.task);
  return type.forecaster(std::move(sitting));
}

}  // namespace batteryrul::experiment
