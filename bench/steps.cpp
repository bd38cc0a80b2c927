// Our side of the training benchmark: batteryrul_steps CONFIG DEVICE THREADS [KEY=VALUE]...
//
// It answers each line of its input with a number, so that a driver can take turns with a peer:
//   train N     seconds for N whole training steps
//   predict N   seconds to predict kWindows windows N times
//   peak N      the core's floating-point operations per second, over N rounds
//   use NAME    keeps the kernels to that instruction set
//   dump FILE   writes the weights, a batch, and its outputs and gradients with dropout off
#include <chrono>
#include <iostream>

#include "batteryrul/experiment/config.h"
#include "batteryrul/kernels/matrix.h"
#include "batteryrul/kernels/parallel.h"
#include "batteryrul/train/estimator.h"
#include "batteryrul/train/stepper.h"
#include "batteryrul/train/stored.h"

namespace batteryrul {
namespace {

constexpr int64_t kWindows = 1024;

std::vector<float> normal_values(int64_t count) {
  const Tensor values = torch::randn({count});
  return {values.data_ptr<float>(), values.data_ptr<float>() + count};
}

samples::Problem problem_of(const samples::Task& task) {
  return {task.window, task.select > 0 ? task.select : std::ssize(task.features), task.horizon};
}

samples::SampleSet random_set(const samples::Problem& problem, bool changes) {
  samples::SampleSet set{problem.window, problem.features, changes,
                         normal_values((kWindows + problem.window) * problem.features)};
  for (int64_t start = 0; start < kWindows; ++start) set.starts.push_back(start);
  set.targets = normal_values(kWindows * problem.horizon);
  return set;
}

class Bench {
 public:
  Bench(const experiment::Config& config, const train::Runtime& runtime)
      : config_(config),
        settings_(config.training),
        problem_(problem_of(config.task())),
        set_(random_set(problem_, config.task().changes)),
        device_(runtime.device),
        device_set_(set_, device_),
        estimator_(train::make_estimator(config.recipe, problem_, settings_, runtime)),
        network_(std::get<models::NetworkBuilder>(config.recipe.build)(problem_)),
        order_(torch::randperm(kWindows * (settings_.augmentation.any() ? 2 : 1)).to(device_)) {
    settings_.fused = settings_.fused && device_.is_cpu();
    network_->add_shared_parts(problem_, settings_.shared);
    // Parts that start at zero would hide every gradient behind them.
    for (const Tensor& weights : network_->parameters())
      weights.detach().add_(torch::randn_like(weights), 0.02);
    network_->to(device_);
    network_->enter(models::Stage::kTraining);
    stepper_.emplace(*network_, train::training_loss(*network_, device_set_, settings_),
                     settings_.optimiser, settings_.fused);
  }

  void train(int64_t steps) {
    network_->train();
    train::LossSum sum(device_);
    for (; steps > 0; --steps) {
      const int64_t first = step_ % (order_.numel() / settings_.batch) * settings_.batch;
      sum.add(stepper_->step(order_, first, settings_.batch, settings_.schedule.rate, ++step_, 0),
              1);
    }
    sum.value();  // Waits for a GPU.
  }

  void predict(int64_t times) {
    for (; times > 0; --times) estimator_->predict(set_);
  }

  void dump(const std::string& path) {
    network_->eval();
    train::Settings unaugmented = settings_;
    unaugmented.augmentation = {};
    const Tensor indices = torch::arange(settings_.batch).to(device_);
    const auto run = [&](const nn::Program::Function& function, bool differentiate) {
      return nn::Program(function, {settings_.fused, differentiate})
          .run(indices, 0, settings_.batch, 0)
          .clone();
    };
    train::NamedTensors tensors = {
        {"inputs", device_set_.windows(indices)},
        {"targets", device_set_.targets(indices)},
        {"outputs", run(
                        [&](const Tensor& at) {
                          return network_->forward(device_set_.windows(at)).prediction;
                        },
                        false)},
        {"loss", run(train::training_loss(*network_, device_set_, unaugmented), true)}};
    for (const auto& [name, parameter] : train::parameters_of(*network_)) {
      tensors.emplace_back("weight." + name, parameter);
      if (!parameter.requires_grad()) continue;
      tensors.emplace_back("gradient." + name, parameter.grad().clone());
      parameter.grad().zero_();
    }
    write_tensor_file(path, {train::store(tensors), {{"config", config_.resolved.dump()}}});
  }

 private:
  const experiment::Config& config_;
  train::Settings settings_;
  samples::Problem problem_;
  samples::SampleSet set_;
  torch::Device device_;
  train::DeviceSet device_set_;
  std::unique_ptr<train::Estimator> estimator_;
  std::shared_ptr<models::Network> network_;
  Tensor order_;
  std::optional<train::Stepper> stepper_;
  int64_t step_ = 0;
};

void serve(const std::vector<std::string>& arguments) {
  auto source = experiment::ConfigSource::read(arguments.at(1));
  const train::Runtime runtime = train::start_runtime(arguments.at(2), std::stoi(arguments.at(3)));
  source.set({arguments.begin() + 4, arguments.end()});
  const auto config = experiment::Config::read(source.given);
  torch::manual_seed(0);
  Bench bench(config, runtime);
  for (std::string command, argument;
       std::cin >> command >> std::ws && std::getline(std::cin, argument);) {
    const auto began = std::chrono::steady_clock::now();
    double operations = 0;
    if (command == "train") {
      bench.train(std::stol(argument));
    } else if (command == "predict") {
      bench.predict(std::stol(argument));
    } else if (command == "peak") {
      operations = kernels::saturate_core(std::stol(argument));
    } else if (command == "use") {
      kernels::use_instruction_set(argument);
    } else if (command == "dump") {
      bench.dump(argument);
    } else {
      throw std::invalid_argument("unknown command " + command);
    }
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
    std::cout << (command == "peak" ? operations / took.count() : took.count()) << std::endl;
  }
}

}  // namespace
}  // namespace batteryrul

int main(int argc, char** argv) try {
  batteryrul::serve({argv, argv + argc});
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
