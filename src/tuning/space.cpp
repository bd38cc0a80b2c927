#include "batteryrul/tuning/space.h"

#include <cmath>

#include "batteryrul/core/error.h"
#include "batteryrul/core/options.h"

namespace batteryrul::tuning {
namespace {

using Kind = Dimension::Kind;

constexpr int64_t kDefaultGridPoints = 3;
constexpr int64_t kMostIntegersInAGrid = 10;
constexpr Bounds kEnds{-1e15, 1e15};

int64_t index_at(double place, int64_t count) {
  return std::llround(std::clamp(place, 0.0, 1.0) * (count - 1));
}

double place_of(int64_t index, int64_t count) {
  return count > 1 ? static_cast<double>(index) / (count - 1) : 0;
}

void read_range(Dimension& dimension, Options& options, const char* word) {
  const std::vector<double> ends = options.numbers(word, {}, kEnds);
  if (ends.size() != 2) options.reject(word, "must be two numbers: the lowest and the highest");
  dimension.low = ends[0];
  dimension.high = ends[1];
  if (ends[0] >= ends[1]) {
    options.reject(word, concat("is ", ends[0] > ends[1] ? "reversed" : "empty", ": ",
                                exact_text(ends[0]), " is not below ", exact_text(ends[1])));
  }
  if (dimension.kind == Kind::kLog && ends[0] <= 0) options.reject(word, "must lie above 0");
  if (dimension.kind == Kind::kInteger) {
    options.integers(word, {}, kEnds);
    dimension.step = options.integer("step", 1, {1, ends[1] - ends[0]});
  }
  const bool all = dimension.kind == Kind::kInteger && dimension.count() <= kMostIntegersInAGrid;
  dimension.points = options.integer("points", all ? dimension.count() : kDefaultGridPoints,
                                     {2, Space::kLargestGrid});
}

Dimension read_dimension(const std::string& key, const Json& given) {
  Options options(given.is_array() ? Json{{"choice", given}} : given, "tune.space." + key);
  Dimension dimension{key};
  std::vector<const char*> words;
  for (const auto& [word, kind] : {std::pair("range", Kind::kRange),
                                   {"log", Kind::kLog},
                                   {"int", Kind::kInteger},
                                   {"choice", Kind::kChoice}}) {
    if (options.raw(word).is_null()) continue;
    words.push_back(word);
    dimension.kind = kind;
  }
  if (words.size() != 1) {
    throw InputError(
        "tune.space.", key,
        R"( must be a list of choices, or have one of "range", "log", "int" and "choice")");
  }
  if (dimension.kind == Kind::kChoice) {
    const Json choices = options.raw("choice");
    if (!choices.is_array() || choices.empty())
      options.reject("choice", "is empty; it must list one or more values");
    for (const Json& choice : choices) {
      if (std::ranges::count(dimension.choices, choice) == 0) dimension.choices.push_back(choice);
    }
  } else {
    read_range(dimension, options, words.front());
  }
  options.finish();
  return dimension;
}

}  // namespace

int64_t Dimension::count() const {
  if (kind == Kind::kChoice) return std::ssize(choices);
  return kind == Kind::kInteger ? static_cast<int64_t>(high - low) / step + 1 : 0;
}

int64_t Dimension::grid_count() const {
  return kind == Kind::kChoice    ? count()
         : kind == Kind::kInteger ? std::min(points, count())
                                  : points;
}

double Dimension::snapped(double place) const {
  return count() == 0 ? std::clamp(place, 0.0, 1.0) : place_of(index_at(place, count()), count());
}

Json Dimension::value_at(double place) const {
  if (kind == Kind::kChoice) return choices[index_at(place, count())];
  if (kind == Kind::kInteger) return static_cast<int64_t>(low) + step * index_at(place, count());
  const double value = kind == Kind::kLog
                           ? std::exp(std::lerp(std::log(low), std::log(high), place))
                           : std::lerp(low, high, place);
  // Further digits are of no use to a reader.
  return std::clamp(std::stod(rounded_text(value, 6)), low, high);
}

bool Dimension::is_ordered() const {
  return std::ranges::all_of(choices, &Json::is_number) &&
         std::is_sorted(choices.begin(), choices.end());
}

Space Space::read(const Json& given) {
  Space space;
  if (given.is_object()) {
    if (given.size() > kMostDimensions)
      throw InputError("tune.space has more than ", kMostDimensions, " keys");
    for (const auto& [key, value] : given.items()) {
      if (!value.is_null()) space.dimensions_.push_back(read_dimension(key, value));
    }
  }
  if (space.dimensions_.empty()) {
    throw InputError(R"(tune.space is empty; give the config a section such as "tune": {"space": )",
                     R"({"train.lr": {"log": [0.0001, 0.01]}}})");
  }
  return space;
}

Json Space::values_at(const Point& point) const {
  Json values = Json::object();
  for (size_t i = 0; i < dimensions_.size(); ++i)
    values[dimensions_[i].key] = dimensions_[i].value_at(point.at(i));
  return values;
}

Point Space::random_point(Random& random) const {
  Point point;
  for (const Dimension& dimension : dimensions_) {
    const int64_t count = dimension.count();
    point.push_back(count == 0 ? random.uniform() : place_of(random.below(count), count));
  }
  return point;
}

int64_t Space::grid_size() const {
  int64_t size = 1;
  for (const Dimension& dimension : dimensions_) {
    size *= dimension.grid_count();
    if (size > kLargestGrid)
      throw InputError("tune.space makes a grid of more than ", kLargestGrid, " points");
  }
  return size;
}

Point Space::grid_point(int64_t index) const {
  Point point;
  for (const Dimension& dimension : dimensions_) {
    const int64_t count = dimension.grid_count();
    point.push_back(dimension.snapped(place_of(index % count, count)));
    index /= count;
  }
  return point;
}

std::vector<double> Space::coordinates_of(const Point& point) const {
  std::vector<double> coordinates;
  for (size_t i = 0; i < dimensions_.size(); ++i) {
    const int64_t count = dimensions_[i].count();
    if (count <= 2 || dimensions_[i].is_ordered()) {
      coordinates.push_back(point[i]);
      continue;
    }
    for (int64_t choice = 0; choice < count; ++choice)
      coordinates.push_back(choice == index_at(point[i], count) ? 1 : 0);
  }
  return coordinates;
}

}  // namespace batteryrul::tuning
