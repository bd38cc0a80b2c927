#include "batteryrul/train/stored.h"

#include "batteryrul/core/error.h"

namespace batteryrul::train {

NamedTensors parameters_of(const torch::nn::Module& module) {
  return module.named_parameters().pairs();
}

StoredTensors store(const NamedTensors& tensors) {
  StoredTensors stored;
  for (const auto& [name, tensor] : tensors) {
    const Tensor host = tensor.detach().to(at::kCPU, at::kFloat).contiguous();
    stored[name] = {"F32", host.sizes().vec(),
                    std::string(static_cast<const char*>(host.data_ptr()), host.nbytes())};
  }
  return stored;
}

void restore(const NamedTensors& tensors, const StoredTensors& stored) {
  if (stored.size() != tensors.size()) {
    throw InputError("the stored model has ", counted(std::ssize(stored), "tensor"),
                     ", and the config's has ", tensors.size());
  }
  for (const auto& [name, tensor] : tensors) {
    const Tensor host = at::empty(tensor.sizes(), at::kFloat);
    const auto found = stored.find(name);
    if (found == stored.end() || found->second.shape != host.sizes().vec() ||
        found->second.bytes.size() != host.nbytes()) {
      throw InputError("the stored model has no tensor ", name, " of shape ", tensor.sizes());
    }
    std::memcpy(host.data_ptr(), found->second.bytes.data(), host.nbytes());
    tensor.detach().copy_(host);
  }
}

}  // namespace batteryrul::train
