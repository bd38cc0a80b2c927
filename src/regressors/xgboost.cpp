#include <xgboost/c_api.h>

#include <cmath>
#include <map>

#include "batteryrul/core/error.h"
#include "batteryrul/regressors/regressor.h"

namespace batteryrul::regressors {
namespace {

using Handle = std::unique_ptr<void, int (*)(void*)>;
using Parameters = std::map<std::string, std::string>;

void check_xgboost(int status) {
  if (status != 0) throw std::runtime_error(concat("XGBoost: ", XGBGetLastError()));
}

class BoostedTrees : public Regressor {
 public:
  BoostedTrees(const samples::Problem& problem, int64_t rounds, Parameters parameters)
      : problem_(problem), rounds_(rounds), parameters_(std::move(parameters)) {}

  int64_t capacity() const override { return 200'000; }

  void fit(const Examples& training, const Examples& /*validation*/, uint64_t seed) override {
    const Handle data = matrix_of(training);
    // Labels of more than one column must come as a NumPy array interface.
    const std::string labels =
        concat(R"({"data": [)", reinterpret_cast<uintptr_t>(training.targets.data()),
               R"(, true], "shape": [)", training.count, ", ", problem_.horizon,
               R"(], "typestr": "<f4", "version": 3})");
    check_xgboost(XGDMatrixSetInfoFromInterface(data.get(), "label", labels.c_str()));
    start_booster(data.get());
    parameters_["seed"] = std::to_string(seed % INT32_MAX);
    for (const auto& [key, value] : parameters_)
      check_xgboost(XGBoosterSetParam(booster_.get(), key.c_str(), value.c_str()));
    for (int round = 0; round < rounds_; ++round)
      check_xgboost(XGBoosterUpdateOneIter(booster_.get(), round, data.get()));
  }

  std::vector<float> predict(const Examples& examples) const override {
    bst_ulong count = 0;
    const float* values = nullptr;
    check_xgboost(
        XGBoosterPredict(booster_.get(), matrix_of(examples).get(), 0, 0, 0, &count, &values));
    return {values, values + count};
  }

  // XGBoost keeps this format readable in its later versions.
  std::string save() const override {
    bst_ulong size = 0;
    const char* bytes = nullptr;
    check_xgboost(
        XGBoosterSaveModelToBuffer(booster_.get(), R"({"format": "ubj"})", &size, &bytes));
    return {bytes, size};
  }

  void load(const std::string& bytes) override {
    start_booster(nullptr);
    check_xgboost(XGBoosterLoadModelFromBuffer(booster_.get(), bytes.data(), bytes.size()));
  }

 private:
  Handle matrix_of(const Examples& examples) const {
    DMatrixHandle made = nullptr;
    check_xgboost(XGDMatrixCreateFromMat(examples.inputs.data(), examples.count, problem_.inputs(),
                                         NAN, &made));
    return {made, XGDMatrixFree};
  }

  void start_booster(DMatrixHandle data) {
    BoosterHandle made = nullptr;
    check_xgboost(XGBoosterCreate(&data, data != nullptr ? 1 : 0, &made));
    booster_.reset(made);
    // Its OpenMP threads stall beside another job, and these sets are small.
    check_xgboost(XGBoosterSetParam(made, "nthread", "1"));
  }

  samples::Problem problem_;
  int64_t rounds_;
  Parameters parameters_;
  Handle booster_{nullptr, XGBoosterFree};
};

}  // namespace

Builder xgboost(Options& options) {
  const int64_t rounds = options.integer("trees", 200, {1, 100'000});
  const Parameters parameters = {
      {"max_depth", std::to_string(options.integer("depth", 4, {1, 20}))},
      {"eta", exact_text(options.number("shrinkage", 0.05, {1e-6, 1}))},
      {"subsample", exact_text(options.number("subsample", 0.8, {0.01, 1}))},
      {"tree_method", "hist"},
      {"base_score", "0"}};
  return [=](const samples::Problem& problem) {
    return std::make_unique<BoostedTrees>(problem, rounds, parameters);
  };
}

}  // namespace batteryrul::regressors
