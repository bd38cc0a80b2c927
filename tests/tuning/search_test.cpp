#include <set>

#include "batteryrul/core/statistics.h"
#include "batteryrul/tuning/study.h"
#include "support/scratch.h"

namespace batteryrul::tuning {
namespace {

using State = Observation::State;
using testing::HasSubstr;

Space space_of(const char* text) {
  return Space::read(Json::parse(text));
}

std::vector<Observation> search(Method method, const Space& space, size_t trials, uint64_t seed,
                                const std::function<double(const Json&)>& score) {
  std::vector<Observation> seen;
  while (seen.size() < trials) {
    const auto point = propose(method, space, seen, seed);
    if (!point) break;
    const double value = score(space.values_at(*point));
    seen.push_back({*point, std::isnan(value) ? State::kFailed : State::kFinished, value});
  }
  return seen;
}

TEST(Space, AGridHoldsEachCombinationOnce) {
  const Space space = space_of(
      R"({"a": {"log": [0.001, 0.1]}, "b": {"int": [2, 9], "step": 3}, "c": ["x", true]})");
  std::set<std::string> combinations;
  const auto seen = search(Method::kGrid, space, 100, 0, [&](const Json& values) {
    return combinations.insert(values.dump()).second ? 0 : 1;
  });
  EXPECT_EQ(seen.size(), 18);
  EXPECT_EQ(combinations.size(), 18);
  EXPECT_TRUE(combinations.contains(R"({"a":0.01,"b":8,"c":true})"));
}

TEST(Space, ALogRangeIsEvenInItsLogarithm) {
  std::vector<double> drawn;
  search(Method::kRandom, space_of(R"({"a": {"log": [1e-4, 1]}})"), 300, 0,
         [&](const Json& values) { return drawn.emplace_back(values["a"]); });
  EXPECT_NEAR(std::log10(median(drawn)), -2, 0.35);
}

TEST(Space, AFiniteOneIsUsedUpWithoutRepeats) {
  const Space space = space_of(R"({"a": {"int": [1, 5]}, "b": ["x", "y", "z"]})");
  for (const Method method : {Method::kBayes, Method::kRandom}) {
    std::set<Point> points;
    const auto seen =
        search(method, space, 40, 0, [](const Json& values) { return values["a"].get<double>(); });
    for (const Observation& each : seen) points.insert(each.point);
    EXPECT_EQ(seen.size(), 15);
    EXPECT_EQ(points.size(), 15);
  }
}

TEST(Space, SlipsAreNamed) {
  for (const auto& [text, cause] : std::vector<std::pair<const char*, const char*>>{
           {R"({})", "tune.space is empty"},
           {R"({"a": []})", "tune.space.a.choice is empty"},
           {R"({"a": {"range": [2, 1]}})", "reversed"},
           {R"({"a": {"range": [1, 1]}})", "empty"},
           {R"({"a": {"int": []}})", "two numbers"},
           {R"({"a": {"int": [1, 2.5]}})", "whole number"},
           {R"({"a": {"log": [0, 1]}})", "above 0"},
           {R"({"a": {"rnage": [0, 1]}})", "one of \"range\""}}) {
    EXPECT_THAT(test::input_error_of([text = text] { space_of(text); }), HasSubstr(cause));
  }
}

TEST(Bayes, FindsAMinimumFarCloserThanChanceAndPastFailures) {
  const Space space =
      space_of(R"({"x": {"range": [-1, 1]}, "y": {"range": [-1, 1]}, "c": ["a", "b", "c"]})");
  const auto bowl = [](const Json& values) {
    const double x = values["x"];
    const double y = values["y"];
    return x < -0.7 ? NAN
                    : std::pow(x - 0.3, 2) + std::pow(y + 0.4, 2) + (values["c"] == "b" ? 0 : 0.5);
  };
  const auto median_best = [&](Method method) {
    std::vector<double> bests(3, INFINITY);
    for (size_t seed = 0; seed < bests.size(); ++seed) {
      for (const Observation& each : search(method, space, 35, seed, bowl))
        bests[seed] = std::fmin(bests[seed], each.score);
    }
    return median(bests);
  };
  EXPECT_LT(median_best(Method::kBayes), median_best(Method::kRandom) / 10);
}

TEST(Study, OnlyATrialBehindMostOfEnoughOthersIsHopeless) {
  Study study;
  for (const double loss : {1, 2, 3, 4, 5}) {
    EXPECT_FALSE(study.is_hopeless("half", 100));
    study.trials.push_back({{{}, State::kFinished}, {{"half", loss}}});
  }
  EXPECT_TRUE(study.is_hopeless("half", 4.1));
  EXPECT_FALSE(study.is_hopeless("half", 3.9));
}

// Never rewritten: what one release stored must open in every later one.
TEST(Study, Format1OpensAndANewerOneIsRefused) {
  const test::Scratch scratch;
  const std::string rest = R"(, "fingerprint": "f", "planned": 3, "trials": [
      {"point": [0.5], "state": "pruned", "score": 0, "rungs": {"1 fold": 2}, "seconds": 1, "note": "n"},
      {"point": [1], "state": "finished", "score": 4, "rungs": {}, "seconds": 1, "note": ""}]})";
  const Study study = Study::read(scratch.write("a.json", R"({"format_version": 1)" + rest));
  EXPECT_EQ(study.best(), 1);
  EXPECT_EQ(study.trials.at(0).rungs.at("1 fold"), 2);
  EXPECT_THAT(test::input_error_of(
                  [&] { Study::read(scratch.write("b.json", R"({"format_version": 99)" + rest)); }),
              HasSubstr("upgrade batteryrul"));
}

}  // namespace
}  // namespace batteryrul::tuning
