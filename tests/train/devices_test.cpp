// What can be checked of the CUDA path without a GPU.
#include <ATen/core/dispatch/Dispatcher.h>
#include <ATen/record_function.h>
#include <gmock/gmock.h>
#include <torch/library.h>

#include <set>

#include "batteryrul/train/runtime.h"
#include "batteryrul/train/stepper.h"
#include "support/models.h"

namespace batteryrul::train {
namespace {

/// The operations that were handed a tensor on the host. On a GPU each would be an error, or a
/// wait.
std::set<std::string> host_users;
bool emulating = false;

std::vector<Tensor> tensors_in(const c10::IValue& value) {
  if (value.isTensorList()) return value.toTensorVector();
  return value.isTensor() && value.toTensor().defined() ? std::vector{value.toTensor()}
                                                        : std::vector<Tensor>{};
}

std::unique_ptr<at::ObserverContext> note_host_tensors(const at::RecordFunction& call) {
  for (const c10::IValue& input : call.inputs()) {
    for (const Tensor& tensor : tensors_in(input)) {
      // A number may come wrapped as a tensor, on any device.
      if (!emulating && tensor.is_cpu() && tensor.dim() > 0) host_users.insert(call.name());
    }
  }
  return nullptr;
}

/// For an operation that LibTorch's C++ side cannot do on meta: does it on zeros, for the shapes.
void emulate(const c10::OperatorHandle& op, torch::jit::Stack* stack) {
  const bool was_emulating = std::exchange(emulating, true);
  const auto zeros_on = [](c10::IValue& value, at::Device device) {
    std::vector<Tensor> tensors = tensors_in(value);
    for (Tensor& tensor : tensors) {
      tensor = at::empty(tensor.sizes(), tensor.options().device(device));
      if (device.is_cpu()) tensor.zero_();
    }
    if (!tensors.empty()) value = value.isTensor() ? c10::IValue(tensors[0]) : c10::IValue(tensors);
  };
  const auto& arguments = op.schema().arguments();
  std::vector<Tensor> written;
  for (size_t i = 0; i < arguments.size(); ++i) {
    c10::IValue& value = stack->at(stack->size() - arguments.size() + i);
    if (arguments[i].alias_info() != nullptr && value.isTensor())
      written.push_back(value.toTensor());
    zeros_on(value, at::kCPU);
  }
  op.callBoxed(stack);
  const size_t results = op.schema().returns().size();
  for (size_t i = 0; i < results; ++i) {
    c10::IValue& value = stack->at(stack->size() - results + i);
    if (i < written.size()) value = written[i].resize_(value.toTensor().sizes());
    if (i >= written.size()) zeros_on(value, at::kMeta);
  }
  emulating = was_emulating;
}

class MetaDevice : public testing::Test {
 protected:
  MetaDevice() {
    using Key = c10::DispatchKey;
    c10::Dispatcher& dispatcher = c10::Dispatcher::singleton();
    for (const c10::OperatorName& name : dispatcher.getAllOpNames()) {
      const auto op = dispatcher.findSchema(name);
      if (!op || !name.name.starts_with("aten::") || op->hasKernelForDispatchKey(Key::Meta))
        continue;
      const bool is_composite = op->hasKernelForDispatchKey(Key::CompositeImplicitAutograd);
      if ((op->hasKernelForDispatchKey(Key::CPU) && !is_composite) ||
          name.name == "aten::convolution" || name.name == "aten::convolution_backward") {
        kernels_.impl(c10::toString(name).c_str(),
                      torch::CppFunction::makeFromBoxedFunction<&emulate>());
      }
    }
  }

  /// Runs training steps with everything that a device would be given on meta.
  static std::set<std::string> host_users_in_training(models::Network& network) {
    // The tensors that Module::to() moves. It refuses meta itself.
    for (const auto& tensors : {network.parameters(), network.buffers()}) {
      for (const Tensor& tensor : tensors) {
        tensor.unsafeGetTensorImpl()->shallow_copy_from(
            at::empty(tensor.sizes(), tensor.options().device(at::kMeta)).getIntrusivePtr());
      }
    }
    samples::SampleSet set = test::wave_set(16);
    set.changes = true;
    const DeviceSet on_meta(set, at::kMeta);
    const Settings settings{.optimiser = {.clip = 1}, .fused = false, .augmentation = {0.1, 0.1}};
    const Tensor order = at::empty({32}, at::dtype(at::kLong).device(at::kMeta));
    const auto step = [&](models::Stage stage, const nn::Program::Function& loss) {
      network.enter(stage);
      LossSum(at::kMeta).add(
          Stepper(network, loss, settings.optimiser, false).step(order, 8, 8, 0.1, 1, 0), 8);
    };
    host_users.clear();
    const auto watch =
        at::addThreadLocalCallback(at::RecordFunctionCallback(note_host_tensors).needsInputs(true));
    try {
      if (const auto asked = network.pretraining()) {
        step(models::Stage::kPretraining,
             [&](const Tensor& indices) { return asked->loss(on_meta.windows(indices)); });
        asked->monitor(on_meta.windows(order));
      }
      step(models::Stage::kTraining, training_loss(network, on_meta, settings));
    } catch (const c10::Error& error) {
      host_users.insert(describe_failure(error));
    }
    at::removeCallback(watch);
    return host_users;
  }

 private:
  torch::Library kernels_{torch::Library::IMPL, "aten", c10::DispatchKey::Meta, __FILE__, __LINE__};
};

TEST_F(MetaDevice, NoNetworkLeavesATensorOnTheHost) {
  for (const models::Listing& model : models::list_models()) {
    const models::Recipe recipe = test::small_recipe(model.kind);
    if (recipe.build.index() != 0) continue;
    const auto network = std::get<0>(recipe.build)(test::kSmallProblem);
    network->add_shared_parts(test::kSmallProblem, {.skip = true, .zero_start = true});
    EXPECT_THAT(host_users_in_training(*network), testing::IsEmpty()) << model.kind;
  }
}

TEST_F(MetaDevice, CatchesATensorThatIsNoBuffer) {
  class Forgetful : public models::Network {
    Output compute(const Tensor& x) const override {
      return {nn::add(layer_->forward(x.flatten(1)), forgotten_)};
    }
    nn::Linear* layer_ = child<nn::Linear>("layer", 18, 2);
    Tensor forgotten_ = at::ones({2});
  };
  EXPECT_THAT(host_users_in_training(*std::make_shared<Forgetful>()),
              testing::Contains("aten::add"));
}

TEST(Gpu, RunningOutOfMemoryGetsAdvice) {
  const auto described = [](const auto& fail) -> std::string {
    try {
      fail();
    } catch (const std::exception& error) {
      return describe_failure(error);
    }
    return "";
  };
  // As LibTorch's allocator throws it.
  EXPECT_THAT(
      described([] { TORCH_CHECK_WITH(OutOfMemoryError, false, "Tried to allocate 2 GiB"); }),
      testing::MatchesRegex("the GPU is out of memory; lower train.batch[^\n]*2 GiB\\)"));
  EXPECT_EQ(described([] { TORCH_CHECK(false, "another fault"); }), "another fault");
}

}  // namespace
}  // namespace batteryrul::train
