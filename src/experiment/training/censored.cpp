#include "censored.h"

namespace batteryrul::experiment {

samples::SampleSet censored_set(const Member& member, const samples::Task& task,
                                std::vector<samples::Series> cells) {
  for (samples::Series& cell : cells) {
    const samples::Window latest{0, static_cast<int32_t>(cell.size() - 1)};
    const auto inputs = member.encoding.inputs(cell, {&latest, 1});
    const double estimate =
        member.encoding.decode(member.ridge->predict(inputs.set), inputs).front();
    const double unseen = std::max(estimate + task.lead, 1.0);
    for (int64_t row = 0; row < cell.size(); ++row) {
      const double seen = cell.cycles.back() - cell.cycles[row];
      cell.target[row] = seen >= unseen && cell.is_measured(row) ? seen + unseen : NAN;
    }
  }
  return member.encoding.labelled_set(
      cells, samples::thinned_windows(samples::labelled_windows(cells, task), task));
}

}  // namespace batteryrul::experiment
