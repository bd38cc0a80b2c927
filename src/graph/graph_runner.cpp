#include "graph_runner.h"

#include <algorithm>

#include "batteryrul/kernels/parallel.h"
#include "step_kernels.h"

namespace batteryrul::graph {
namespace {

bool computes(const Step& step) {
  return step.operation != Operation::kInput && step.operation != Operation::kConstant &&
         step.operation != Operation::kView;
}

float* at_least(int64_t size, std::vector<float>& buffer) {
  if (std::ssize(buffer) < size) buffer.resize(size);
  return buffer.data();
}

}  // namespace

Runner::Runner(CheckedGraph graph) : graph_(std::move(graph)) {
  const std::vector<Step>& steps = graph_.steps();
  // The last step that reads each result, itself or through a view.
  std::vector<size_t> last_reads(steps.size());
  last_reads.back() = steps.size();
  for (size_t place = steps.size(); place-- > 0;) {
    const size_t read = computes(steps[place]) ? place : last_reads[place];
    for (const size_t input : steps[place].inputs)
      last_reads[input] = std::max(last_reads[input], read);
  }
  std::vector<size_t> busy_until;
  buffer_of_.resize(steps.size());
  for (size_t place = 0; place < steps.size(); ++place) {
    if (!computes(steps[place])) continue;
    const auto free = std::ranges::find_if(busy_until, [&](size_t last) { return last < place; });
    buffer_of_[place] = free - busy_until.begin();
    (free == busy_until.end() ? busy_until.emplace_back() : *free) = last_reads[place];
  }
  buffer_count_ = busy_until.size();
}

int64_t Runner::batch() const {
  constexpr int64_t kValuesAtOnce = int64_t{1} << 20;
  constexpr int64_t kMostWindows = 64;
  return std::clamp<int64_t>(kValuesAtOnce / graph_.values_per_window(), 1, kMostWindows);
}

std::span<const float> Runner::run(std::span<const float> windows) const {
  thread_local std::vector<std::vector<float>> buffers;
  thread_local std::vector<float> room;
  if (buffers.size() < buffer_count_) buffers.resize(buffer_count_);
  const kernels::FlushSubnormals flush;
  const std::vector<Step>& steps = graph_.steps();
  const int64_t count = std::ssize(windows) / input_size();
  std::vector<const float*> results = {windows.data()};
  results.reserve(steps.size());
  for (size_t place = 1; place < steps.size(); ++place) {
    const Step& step = steps[place];
    if (!computes(step)) {
      results.push_back(step.inputs.empty() ? step.values.data() : results[step.inputs.front()]);
      continue;
    }
    float* out = at_least(count * size_of(step.shape), buffers[buffer_of_[place]]);
    compute({step, steps, results, count, out, at_least(count * room_of(step, steps), room)});
    results.push_back(out);
  }
  return {results.back(), static_cast<size_t>(count * result_size())};
}

}  // namespace batteryrul::graph
