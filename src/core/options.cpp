#include "batteryrul/core/options.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "batteryrul/core/error.h"

namespace batteryrul {
namespace {

std::string described(const Json& value) {
  if (value.is_array()) return "a list";
  if (value.is_object()) return "an object";
  return value.is_string() ? in_quotes(value.get<std::string>()) : value.dump();
}

Json as_list(const Json& value) {
  return value.is_array() ? value : Json::array({value});
}

}  // namespace

Options::Options(const Json& given, std::string path)
    : given_(std::make_unique<const Json>(given.is_null() ? Json::object() : given)),
      resolved_(std::make_unique<Json>(Json::object())),
      path_(std::move(path)) {
  if (!given_->is_object()) {
    throw InputError(path_.empty() ? "the config" : path_, " must be an object in braces, not ",
                     described(given));
  }
}

Options::Options() : Options(Json(), "") {}

Options::~Options() = default;

const Json* Options::find(const std::string& key) const {
  const auto found = given_->find(key);
  return found == given_->end() || found->is_null() ? nullptr : &*found;
}

std::string Options::name_of(const std::string& key) const {
  return path_.empty() ? key : path_ + "." + key;
}

bool Options::has(const std::string& key) const {
  return find(key) != nullptr;
}

bool Options::has_list(const std::string& key) const {
  return has(key) && !find(key)->is_number();
}

bool Options::has_array(const std::string& key) const {
  return has(key) && find(key)->is_array();
}

void Options::reject(const std::string& key, const std::string& problem) const {
  throw InputError(name_of(key), " ", problem);
}

double Options::checked_number(const std::string& key, const Json& value, Bounds bounds) const {
  if (!value.is_number()) reject(key, "must be a number, not " + described(value));
  const auto number = value.get<double>();
  if (number < bounds.min || number > bounds.max) {
    reject(key, concat("is ", described(value), ", but must be ",
                       number < bounds.min ? "at least " + exact_text(bounds.min)
                                           : "at most " + exact_text(bounds.max)));
  }
  return number;
}

std::string Options::checked_text(const std::string& key, const Json& value) const {
  // Cells are often named by numbers.
  if (value.is_number_integer()) return value.dump();
  if (!value.is_string()) reject(key, "must be text, not " + described(value));
  return value.get<std::string>();
}

bool Options::flag(const std::string& key, bool fallback) {
  const Json* value = find(key);
  if (value && !value->is_boolean()) reject(key, "must be true or false, not " + described(*value));
  const bool result = value ? value->get<bool>() : fallback;
  (*resolved_)[key] = result;
  return result;
}

int64_t Options::checked_integer(const std::string& key, const Json& value, Bounds bounds) const {
  constexpr double kLargestExact = 9007199254740991;
  bounds = {std::max(bounds.min, -kLargestExact), std::min(bounds.max, kLargestExact)};
  const double number = checked_number(key, value, bounds);
  if (number != std::trunc(number)) reject(key, "must be a whole number, not " + value.dump());
  return static_cast<int64_t>(number);
}

int64_t Options::integer(const std::string& key, int64_t fallback, Bounds bounds) {
  return (*resolved_)[key] = has(key) ? checked_integer(key, *find(key), bounds) : fallback;
}

double Options::number(const std::string& key, double fallback, Bounds bounds) {
  return (*resolved_)[key] = optional_number(key, bounds).value_or(fallback);
}

std::optional<double> Options::optional_number(const std::string& key, Bounds bounds) {
  Json& resolved = (*resolved_)[key];
  const Json* value = find(key);
  if (!value) return std::nullopt;
  resolved = *value;
  return checked_number(key, *value, bounds);
}

std::string Options::text(const std::string& key, const std::string& fallback) {
  std::string result = has(key) ? checked_text(key, *find(key)) : fallback;
  (*resolved_)[key] = result;
  return result;
}

std::string Options::choice(const std::string& key, const std::string& fallback,
                            const std::vector<std::string>& allowed) {
  std::string chosen = text(key, fallback);
  if (std::find(allowed.begin(), allowed.end(), chosen) == allowed.end()) {
    reject(key, concat("cannot be ", in_quotes(chosen), "; did you mean ",
                       in_quotes(nearest(chosen, allowed)), "? The choices are ", join(allowed)));
  }
  return chosen;
}

template <typename T, typename Check>
std::vector<T> Options::list(const std::string& key, const std::vector<T>& fallback, Check check) {
  std::vector<T> result;
  for (const Json& item : has(key) ? as_list(*find(key)) : Json(fallback))
    result.push_back(check(item));
  (*resolved_)[key] = result;
  return result;
}

std::vector<std::string> Options::texts(const std::string& key,
                                        const std::vector<std::string>& fallback) {
  return list(key, fallback, [&](const Json& item) { return checked_text(key, item); });
}

std::vector<double> Options::numbers(const std::string& key, const std::vector<double>& fallback,
                                     Bounds bounds) {
  return list(key, fallback, [&](const Json& item) { return checked_number(key, item, bounds); });
}

std::vector<int64_t> Options::integers(const std::string& key, const std::vector<int64_t>& fallback,
                                       Bounds bounds) {
  return list(key, fallback, [&](const Json& item) { return checked_integer(key, item, bounds); });
}

std::map<std::string, std::string> Options::text_map(const std::string& key) {
  std::map<std::string, std::string> result;
  section(key, [&](Options& entries) {
    for (const auto& item : entries.given_->items()) {
      if (!item.value().is_null()) result[item.key()] = entries.text(item.key(), "");
    }
  });
  return result;
}

Json Options::raw(const std::string& key) {
  return (*resolved_)[key] = has(key) ? *find(key) : Json();
}

void Options::section(const std::string& key, const std::function<void(Options&)>& read) {
  Options nested(has(key) ? *find(key) : Json(), name_of(key));
  read(nested);
  nested.finish();
  (*resolved_)[key] = nested.resolved();
}

void Options::take_the_rest() {
  for (const auto& [key, value] : given_->items()) {
    if (!resolved_->contains(key)) (*resolved_)[key] = value;
  }
}

void Options::finish() const {
  std::vector<std::string> known;
  for (const auto& item : resolved_->items()) known.push_back(item.key());
  for (const auto& item : given_->items()) {
    if (resolved_->contains(item.key()) || item.value().is_null()) continue;
    const std::string owner = resolved_->value("kind", path_.empty() ? "the config" : path_);
    const std::string hint =
        known.empty() ? "" : "; did you mean " + name_of(nearest(item.key(), known)) + "?";
    reject(item.key(), concat("is not an option of ", owner, hint));
  }
}

}  // namespace batteryrul
