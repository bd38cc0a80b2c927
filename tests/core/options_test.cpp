#include "batteryrul/core/options.h"

#include <nlohmann/json.hpp>

#include "support/scratch.h"

namespace batteryrul {
namespace {

using test::input_error_of;
using testing::HasSubstr;

TEST(Options, ResolvedHoldsGivenValuesAndDefaults) {
  Options options(Json{{"heads", 4}}, "model");
  EXPECT_EQ(options.integer("heads", 2, {1, 8}), 4);
  EXPECT_EQ(options.number("dropout", 0.25, {0, 1}), 0.25);
  EXPECT_EQ(options.resolved().dump(), R"({"heads":4,"dropout":0.25})");
}

TEST(Options, UnknownKeyNamesTheNearestKnownOne) {
  Options options(Json{{"kind", "encoder"}, {"head", 4}}, "model");
  options.text("kind", "");
  options.integer("heads", 2, {1, 8});
  EXPECT_EQ(input_error_of([&] { options.finish(); }),
            "model.head is not an option of encoder; did you mean model.heads?");
}

TEST(Options, WrongValuesNameTheirKey) {
  Options options(Json{{"a", 0}, {"b", 1.5}, {"c", "x"}, {"d", "adamm"}, {"e", 1e300}}, "train");
  EXPECT_EQ(input_error_of([&] {
              options.integer("a", 1, {1, 9});
            }),
            "train.a is 0, but must be at least 1");
  EXPECT_THAT(input_error_of([&] { options.integer("b", 1, {}); }), HasSubstr("whole number"));
  EXPECT_THAT(input_error_of([&] { options.flag("c", true); }), HasSubstr("true or false"));
  EXPECT_THAT(input_error_of([&] {
                options.choice("d", "sgd", {"sgd", "adam"});
              }),
              HasSubstr("did you mean \"adam\""));
  EXPECT_THAT(input_error_of([&] { options.integer("e", 1, {}); }), HasSubstr("at most"));
}

TEST(Json, NestingStopsAtTheLimit) {
  const auto nested = [](size_t depth) {
    return std::string(depth, '[') + std::string(depth, ']');
  };
  EXPECT_TRUE(parse_json(nested(64), "a.json").is_array());
  EXPECT_EQ(input_error_of([&] { parse_json(nested(65), "a.json"); }),
            "a.json: nested more than 64 deep");
}

TEST(Json, TakesCommentsAndRefusesRepeatedKeys) {
  EXPECT_EQ(parse_json("// why\n{\"a\": /* so */ 1}", "a.json")["a"], 1);
  EXPECT_THAT(input_error_of([] { parse_json(R"({"a": 1, "a": 2})", "a.json"); }),
              HasSubstr("\"a\" stands twice"));
  EXPECT_THAT(input_error_of([] { parse_json("{\n\"a\" 1}", "a.json"); }), HasSubstr("line 2"));
}

}  // namespace
}  // namespace batteryrul
