// Operations that only move values.
#include "batteryrul/kernels/elementwise.h"
#include "batteryrul/nn/ops.h"
#include "batteryrul/nn/tracer.h"
#include "rearrange.h"

namespace batteryrul::nn {

Tensor rearrange(Tape& tape, int64_t batch, const std::vector<Source>& sources,
                 at::IntArrayRef sizes) {
  Tensor out = tape.output(sizes);
  const int64_t out_step = out.numel() / batch;
  for (const Source& source : sources) {
    const int64_t count = source.tensor.numel();
    const int64_t step = source.shared ? 0 : count / batch;
    const auto forward = [=, in = tape.read(source.tensor), to = floats(out),
                          stretches = source.stretches] {
      for (int64_t sample = 0; sample < batch; ++sample) {
        for (const Stretch& s : stretches)
          std::copy_n(in + sample * step + s.from, s.length, to + sample * out_step + s.to);
      }
    };
    tape.add(out, {}, forward);
  }
  std::vector<Tensor> inputs;
  inputs.reserve(sources.size());
  for (const Source& source : sources) inputs.push_back(source.tensor);
  tape.add(
      out, inputs, [] {},
      [=, &tape](const float* d_out) -> Tape::Step {
        std::vector<std::pair<Source, float*>> needed;
        for (const Source& source : sources) {
          if (tape.needs_gradient(source.tensor))
            needed.emplace_back(source, tape.gradient(source.tensor));
        }
        return [=] {
          for (const auto& [source, d_in] : needed) {
            const int64_t step = source.shared ? 0 : source.tensor.numel() / batch;
            std::fill_n(d_in, source.tensor.numel(), 0.F);
            for (int64_t sample = 0; sample < batch; ++sample) {
              for (const Stretch& s : source.stretches) {
                float* sum = d_in + sample * step + s.from;
                kernels::add(s.length, sum, d_out + sample * out_step + s.to, sum);
              }
            }
          }
        };
      });
  return out;
}

Tensor last_step(const Tensor& x) {
  Tape* tape = Tape::current();
  if (tape == nullptr) return traced(x.select(1, -1), Trace::Operation::kLastStep, {x});
  const int64_t width = x.size(2);
  return rearrange(*tape, x.size(0), {{x, {{(x.size(1) - 1) * width, 0, width}}}},
                   {x.size(0), width});
}

Tensor concatenate(const std::vector<Tensor>& parts) {
  const int64_t batch = parts.front().size(0);
  const int64_t time = parts.front().size(1);
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    std::vector<Tensor> batched;
    batched.reserve(parts.size());
    for (const Tensor& part : parts) batched.push_back(part.expand({batch, time, part.size(-1)}));
    return traced(at::cat(batched, 2), Trace::Operation::kConcatenate, parts);
  }
  int64_t width = 0;
  for (const Tensor& part : parts) width += part.size(-1);
  std::vector<Source> sources;
  int64_t offset = 0;
  for (const Tensor& part : parts) {
    Source& source = sources.emplace_back(Source{.tensor = part, .shared = part.dim() == 2});
    for (int64_t step = 0; step < time; ++step) {
      source.stretches.push_back({step * part.size(-1), step * width + offset, part.size(-1)});
    }
    offset += part.size(-1);
  }
  return rearrange(*tape, batch, sources, {batch, time, width});
}

Tensor patches(const Tensor& x, int64_t length, int64_t stride) {
  const int64_t time = x.size(1);
  const int64_t width = x.size(2);
  const int64_t count = (time - length) / stride + 1;
  const int64_t first = (time - length) % stride;
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    return traced(
        x.slice(1, first).transpose(1, 2).unfold(2, length, stride).reshape({-1, count, length}),
        Trace::Operation::kPatches, {x}, {.stride = stride});
  }
  Source source{x};
  for (int64_t to = 0; to < width * count * length; ++to) {
    const int64_t step = first + to / length % count * stride + to % length;
    source.stretches.push_back({step * width + to / (count * length), to, 1});
  }
  return rearrange(*tape, x.size(0), {source}, {x.size(0) * width, count, length});
}

Tensor take(const Tensor& table, const Tensor& indices) {
  const int64_t rows = table.size(0);
  Tape* tape = Tape::current();
  const int64_t batch = indices.size(0);
  const int64_t size = table.numel() / rows;
  std::vector<int64_t> sizes = table.sizes().vec();
  sizes[0] = batch;
  // On a GPU, the gradient of index_select() is summed in an order that changes from run to run.
  if (tape == nullptr)
    return at::embedding(table.reshape({rows, size}), indices.remainder(rows)).view(sizes);
  Tensor out = tape->output(sizes);
  const auto forward = [=, in = tape->read(table), at = indices.data_ptr<int64_t>(),
                        to = floats(out)] {
    for (int64_t i = 0; i < batch; ++i) std::copy_n(in + at[i] % rows * size, size, to + i * size);
  };
  tape->add(out, {table}, forward, [=, at = indices.data_ptr<int64_t>()](const float* d_out) {
    return [=, sums = tape->parameter_gradient(table)] {
      for (int64_t i = 0; i < batch; ++i) {
        float* sum = sums + at[i] % rows * size;
        kernels::add(size, sum, d_out + i * size, sum);
      }
    };
  });
  return out;
}

Tensor take_windows(const Tensor& rows, const Tensor& starts, const Tensor& indices, int64_t length,
                    bool changes) {
  const int64_t width = rows.size(1);
  Tape* tape = Tape::current();
  if (tape == nullptr) {
    const Tensor steps =
        nn::take(starts, indices).unsqueeze(1) + at::arange(length, starts.options());
    const Tensor windows = rows.index_select(0, steps.flatten()).view({-1, length, width});
    return changes ? windows - windows.narrow(1, length - 1, 1) : windows;
  }
  const int64_t batch = indices.size(0);
  const int64_t size = length * width;
  Tensor out = tape->output({batch, length, width});
  tape->add(
      out, {}, [=, in = tape->read(rows), at = indices.data_ptr<int64_t>(), to = floats(out)] {
        for (int64_t i = 0; i < batch; ++i) {
          const float* window = in + starts.data_ptr<int64_t>()[at[i] % starts.numel()] * width;
          std::copy_n(window, size, to + i * size);
          for (int64_t row = 0; changes && row < size; row += width) {
            for (int64_t j = 0; j < width; ++j) to[i * size + row + j] -= window[size - width + j];
          }
        }
      });
  return out;
}

}  // namespace batteryrul::nn
