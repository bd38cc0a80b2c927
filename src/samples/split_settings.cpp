#include <fnmatch.h>

#include <nlohmann/json.hpp>

#include "batteryrul/core/log.h"
#include "batteryrul/samples/split.h"

namespace batteryrul::samples {
namespace {

using SplitKind = SplitSettings::Kind;

constexpr Bounds kShares{0, 1};
constexpr int64_t kDefaultFolds = 5;
constexpr double kDefaultTest = 0.2;
constexpr double kDefaultValidation = 0.15;
// One cell each to train, validate and test on.
constexpr size_t kFewestCellsToHoldOut = 3;

const std::vector<std::pair<std::string, SplitKind>>& split_kinds() {
  static const std::vector<std::pair<std::string, SplitKind>> kinds = {
      {"auto", SplitKind::kAuto},
      {"random_windows", SplitKind::kRandomWindows},
      {"chronological", SplitKind::kChronological},
      {"cells", SplitKind::kCells},
      {"cell_folds", SplitKind::kCellFolds},
      {"lab_folds", SplitKind::kLabFolds},
      {"few_spent", SplitKind::kFewSpent}};
  return kinds;
}

const std::vector<std::pair<std::string, SplitSettings::Unit>>& validation_units() {
  using Unit = SplitSettings::Unit;
  static const std::vector<std::pair<std::string, Unit>> units = {{"auto", Unit::kAuto},
                                                                  {"cells", Unit::kCells},
                                                                  {"time", Unit::kTime},
                                                                  {"windows", Unit::kWindows}};
  return units;
}

Json written_choice(const CellChoice& choice) {
  return choice.patterns.empty() ? Json(choice.share) : Json(choice.patterns);
}

CellChoice read_choice(Options& options, const std::string& key, double fallback, bool by_name) {
  if (!by_name || !options.has_list(key)) return {.share = options.number(key, fallback, kShares)};
  return {.patterns = options.texts(key)};
}

}  // namespace

SplitSettings SplitSettings::read(Options& options) {
  SplitSettings s;
  s.kind = options.choice("kind", split_kinds());
  if (s.kind == Kind::kLabFolds || s.kind == Kind::kFewSpent) {
    s.folds = options.integer("folds", kDefaultFolds, {s.kind == Kind::kLabFolds ? 2.0 : 1.0, 1e3});
    if (s.kind == Kind::kFewSpent) s.spent = options.integer("spent", 3, {0, 1e5});
    return s;
  }
  const bool by_name = s.kind == Kind::kAuto || s.kind == Kind::kCells;
  if (s.kind != Kind::kCellFolds) {
    s.test = read_choice(options, "test", kDefaultTest, by_name);
  } else if (options.has_list("folds")) {
    s.fit_folds = options.choice("folds", "", {"leave_one_out", "auto"}) == "auto";
    if (s.fit_folds) s.folds = kDefaultFolds;
  } else {
    s.folds = options.integer("folds", kDefaultFolds, {2, 1e5});
  }
  s.validation = read_choice(options, "validation", kDefaultValidation, by_name);
  if (s.kind == Kind::kCells || s.kind == Kind::kCellFolds) {
    s.validation_by = options.choice("validation_by", validation_units());
  }
  if (s.kind != Kind::kCellFolds) s.train = options.texts(by_name ? "train" : "cells");
  if (s.kind == Kind::kCells) s.test_windows = options.number("test_windows", 0, kShares);
  if (s.kind == Kind::kCells) s.pretrains_on_rest = options.flag("pretrain_on_rest", false);
  if (s.kind == Kind::kCellFolds) s.shuffle = options.flag("shuffle", true);
  if (s.kind == Kind::kChronological) s.overlap = options.flag("overlap", true);
  if (options.optional_number("seed", {})) s.seed = options.integer("seed", 0, {.min = 0});
  return s;
}

Json SplitSettings::written() const {
  Json every_key = {{"kind", name_of(kind)},
                    {"test", written_choice(test)},
                    {"folds", fit_folds    ? Json("auto")
                              : folds == 0 ? Json("leave_one_out")
                                           : Json(folds)},
                    {"spent", spent},
                    {"validation", written_choice(validation)},
                    {"validation_by", validation_units()[static_cast<size_t>(validation_by)].first},
                    {"train", train},
                    {"cells", train},
                    {"test_windows", test_windows},
                    {"pretrain_on_rest", pretrains_on_rest},
                    {"shuffle", shuffle},
                    {"overlap", overlap},
                    {"seed", seed ? Json(*seed) : Json()}};
  // Only read() knows which keys each kind has.
  Options options(every_key, "split");
  read(options);
  return options.resolved();
}

SplitSettings SplitSettings::settled(size_t cells) const {
  if (fit_folds && cells < 2) {
    log::warn("one cell cannot be split into folds, so it is split in time");
    return {Kind::kChronological, {kDefaultTest}, {kDefaultValidation}};
  }
  SplitSettings settings = *this;
  if (kind == Kind::kAuto) settings.kind = default_split(*this, cells);
  if (fit_folds) settings.folds = std::min<int64_t>(folds, cells);
  settings.fit_folds = false;
  return settings;
}

std::string name_of(SplitSettings::Kind kind) {
  return split_kinds()[static_cast<size_t>(kind)].first;
}

bool names_cell(const std::string& pattern, const std::string& cell) {
  return pattern == cell || fnmatch(pattern.c_str(), cell.c_str(), 0) == 0;
}

bool may_train_on(const std::string& cell, const SplitSettings& settings) {
  const auto among = [&](const std::vector<std::string>& patterns) {
    return std::ranges::any_of(patterns, [&](const auto& each) { return names_cell(each, cell); });
  };
  return (settings.train.empty() || among(settings.train)) && !among(settings.test.patterns) &&
         !among(settings.validation.patterns);
}

SplitSettings::Kind default_split(const SplitSettings& settings, size_t cells) {
  const bool named = !settings.train.empty() || !settings.test.patterns.empty() ||
                     !settings.validation.patterns.empty();
  return named || cells >= kFewestCellsToHoldOut ? SplitKind::kCells : SplitKind::kChronological;
}

}  // namespace batteryrul::samples
