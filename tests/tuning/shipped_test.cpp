#include "batteryrul/sweep/sweep.h"
#include "batteryrul/tuning/space.h"
#include "support/scratch.h"

namespace batteryrul {
namespace {

TEST(Shipped, EveryPublishedFigureHasItsRowInASweep) {
  size_t figures = 0;
  for (const std::string& name : experiment::shipped_names("sweeps")) {
    const auto read = sweep::Sweep::read(name, {});
    auto unplaced = read.published;
    figures += unplaced.size();
    for (const sweep::Experiment& each : read.experiments) {
      for (const sweep::Variant& variant : each.variants) {
        for (const std::string& cells : each.cells) {
          for (const std::string& measure : each.measures)
            unplaced.erase({each.name, variant.label, cells, measure});
        }
      }
    }
    EXPECT_EQ(unplaced.size(), 0) << name;
  }
  const std::string table =
      experiment::Document::find(test::source_path("sweeps/published.csv"), "").text();
  EXPECT_EQ(figures + 1, std::ranges::count(table, '\n'));
}

TEST(Shipped, EveryPointOfThePapersSpacesIsAConfig) {
  Random random(0);
  for (const char* name :
       {"hnei_transformers/encoder", "cnn_noise", "simsiam_frozen", "tf_rulnet/b0007"}) {
    const auto config = experiment::ConfigSource::read(name);
    const auto space = tuning::Space::read(config.tune.at("space"));
    for (int i = 0; i < 20; ++i) {
      experiment::ConfigSource tried = config;
      tried.set_values(space.values_at(space.random_point(random)));
      EXPECT_NO_THROW(experiment::Config::read(tried.given)) << name;
    }
  }
}

}  // namespace
}  // namespace batteryrul
