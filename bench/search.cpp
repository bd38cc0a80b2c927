// Our side of bench/tuning. It reads a space, a method and a seed as one line of JSON, and then
// writes a line of values for each score that it is sent.
#include <iostream>

#include "batteryrul/tuning/sampler.h"

int main() {
  using namespace batteryrul;
  std::string line;
  std::getline(std::cin, line);
  const Json request = Json::parse(line);
  const auto space = tuning::Space::read(request.at("space"));
  const auto method =
      request.at("method") == "bayes" ? tuning::Method::kBayes : tuning::Method::kRandom;
  std::vector<tuning::Observation> seen;
  while (const auto point = tuning::propose(method, space, seen, request.at("seed"))) {
    std::cout << space.values_at(*point).dump() << std::endl;
    if (!std::getline(std::cin, line)) break;
    seen.push_back({*point, tuning::Observation::State::kFinished, std::stod(line)});
  }
}
