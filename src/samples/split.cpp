#include "batteryrul/samples/split.h"

#include <cmath>
#include <functional>
#include <numeric>
#include <set>

#include "batteryrul/core/error.h"
#include "batteryrul/core/random.h"

namespace batteryrul::samples {
namespace {

using Cells = std::vector<int32_t>;
using Unit = SplitSettings::Unit;

// With fewer training cells, giving one up for validation costs too much.
constexpr size_t kFewestCellsToValidateOn = 4;

/// At least one of a share that is not 0.
size_t share_of(size_t count, double share) {
  return share == 0
             ? 0
             : std::clamp<size_t>(std::llround(count * share), std::min<size_t>(count, 1), count);
}

/// Moves a random share out of `pool`. Both stay sorted.
template <typename T>
std::vector<T> draw(std::vector<T>& pool, double share, Random& random) {
  size_t wanted = share_of(pool.size(), share);
  std::vector<T> drawn;
  size_t kept = 0;
  for (size_t i = 0; i < pool.size(); ++i) {
    if (random.below(pool.size() - i) < wanted) {
      drawn.push_back(pool[i]);
      --wanted;
    } else {
      pool[kept++] = pool[i];
    }
  }
  pool.resize(kept);
  return drawn;
}

class Splitter {
 public:
  Splitter(std::span<const Series> series, const Task& task, const SplitSettings& settings,
           uint64_t seed, int64_t members)
      : series_(series),
        task_(task),
        settings_(settings),
        members_(members),
        random_(seed),
        all_(labelled_windows(series, task)),
        cells_(series.size()) {
    std::iota(cells_.begin(), cells_.end(), 0);
  }

  std::vector<Partition> within_cells(bool in_time) {
    Partition parts{.train = settings_.train.empty() ? std::move(all_)
                                                     : windows_of(named("cells", settings_.train))};
    if (in_time) {
      parts.test = take_latest(parts.train, settings_.test.share,
                               settings_.overlap || task_.rollout.enabled);
      parts.validation = take_latest(parts.train, settings_.validation.share);
    } else {
      parts.test = draw(parts.train, settings_.test.share, random_);
      parts.validation = draw(parts.train, settings_.validation.share, random_);
    }
    return for_all_members(parts);
  }

  std::vector<Partition> by_cells() {
    // Named cells are set aside first, so that no share draws them.
    Cells train = named("train", settings_.train);
    const Cells validation = named("validation", settings_.validation.patterns);
    Cells test = named("test", settings_.test.patterns);
    if (settings_.test.patterns.empty()) test = draw(cells_, settings_.test.share, random_);
    if (settings_.train.empty()) train = cells_;
    Partition parts{
        .train = windows_of(train), .validation = windows_of(validation), .test = windows_of(test)};
    const Windows own = draw(parts.train, settings_.test_windows, random_);
    parts.test.insert(parts.test.end(), own.begin(), own.end());
    std::inplace_merge(parts.test.begin(), parts.test.end() - std::ssize(own), parts.test.end());
    return validation.empty() ? with_validation(std::move(parts), train) : for_all_members(parts);
  }

  std::vector<Partition> by_folds() {
    const size_t folds = settings_.folds == 0 ? cells_.size() : settings_.folds;
    if (folds > cells_.size() || folds < 2) {
      throw InputError("split.folds needs at least ", std::max<size_t>(folds, 2),
                       " cells, and the data has ", cells_.size());
    }
    if (!settings_.shuffle) {
      sort_by_name();
    } else if (settings_.folds != 0) {
      random_.shuffle(cells_);
    }
    return folds_of(folds, [&](size_t fold, size_t place) { return place % folds == fold; });
  }

  /// Labs are dealt to the folds in the order of their names.
  std::vector<Partition> by_labs() {
    std::set<std::string> labs;
    for (const Series& series : series_) labs.insert(series.lab);
    if (labs.size() < 2) {
      throw InputError(
          "split.kind lab_folds needs spent cells from at least 2 labs, each in a folder of its "
          "own, and data.labs set to true");
    }
    const size_t folds = std::min<size_t>(settings_.folds, labs.size());
    return folds_of(folds, [&](size_t fold, size_t place) {
      return std::distance(labs.begin(), labs.find(series_[cells_[place]].lab)) % folds == fold;
    });
  }

  /// Each draw trains on a few cells that lie evenly spread in the order of their names.
  std::vector<Partition> by_few_spent() {
    const size_t count = cells_.size();
    const size_t spent = settings_.spent;
    if (spent >= count) {
      throw InputError("split.spent is ", spent, ", which leaves none of the ",
                       counted(count, "cell"), " to test");
    }
    sort_by_name();
    return folds_of(spent == 0 ? 1 : settings_.folds, [&](size_t draw, size_t place) {
      for (size_t k = 0; k < spent; ++k) {
        if ((draw + k * count / spent) % count == place) return false;
      }
      return true;
    });
  }

 private:
  void sort_by_name() {
    std::ranges::sort(cells_, {}, [&](int32_t cell) { return series_[cell].name; });
  }

  /// tests(fold, place) says whether the fold tests the cell at that place in `cells_`.
  std::vector<Partition> folds_of(size_t folds, const std::function<bool(size_t, size_t)>& tests) {
    std::vector<Partition> partitions;
    for (size_t fold = 0; fold < folds; ++fold) {
      Cells train;
      Cells test;
      for (size_t i = 0; i < cells_.size(); ++i)
        (tests(fold, i) ? test : train).push_back(cells_[i]);
      std::ranges::move(
          with_validation({.train = windows_of(train), .test = windows_of(test)}, train),
          std::back_inserter(partitions));
    }
    return partitions;
  }

  /// Takes the cells that match out of those still free.
  Cells named(const char* key, const std::vector<std::string>& patterns) {
    Cells chosen;
    std::vector<std::string> names;
    for (const Series& series : series_) names.push_back(series.name);
    for (const std::string& pattern : patterns) {
      const bool exact = std::find(names.begin(), names.end(), pattern) != names.end();
      bool found = false;
      for (int32_t cell = 0; cell < std::ssize(names); ++cell) {
        if (exact ? pattern != names[cell] : !names_cell(pattern, names[cell])) continue;
        found = true;
        if (std::erase(cells_, cell) > 0) {
          chosen.push_back(cell);
        } else if (std::find(chosen.begin(), chosen.end(), cell) == chosen.end()) {
          throw InputError("split.", key, " names ", in_quotes(names[cell]),
                           ", which another part of the split has too");
        }
      }
      if (!found) {
        throw InputError("split.", key, " names ", in_quotes(pattern),
                         ", which is no usable cell; did you mean ",
                         in_quotes(nearest(pattern, names)), "? The cells are ", join_some(names));
      }
    }
    return chosen;
  }

  Windows windows_of(const Cells& cells) const {
    std::vector<bool> wanted(series_.size(), false);
    for (const int32_t cell : cells) wanted[cell] = true;
    Windows windows;
    std::copy_if(all_.begin(), all_.end(), std::back_inserter(windows),
                 [&](Window w) { return wanted[w.cell]; });
    return windows;
  }

  /// Moves out the windows whose targets lie in the latest share of each cell's rows. A window with
  /// targets on both sides is dropped.
  Windows take_latest(Windows& pool, double share, bool overlap = true) const {
    if (share == 0) return {};
    Windows earlier;
    Windows later;
    for_each_cell(pool, [&](int32_t /*cell*/, std::span<const Window> windows) {
      const int64_t rows = windows.back().last + task_.reach() + 1;
      const int64_t boundary = rows - std::llround(rows * share);
      for (const Window window : windows) {
        if (window.last + task_.reach() < boundary) earlier.push_back(window);
        if (window.last + (overlap ? task_.lead : 1 - task_.span()) >= boundary)
          later.push_back(window);
      }
    });
    pool = std::move(earlier);
    return later;
  }

  std::vector<Partition> for_all_members(const Partition& parts) const {
    std::vector partitions(members_, parts);
    return partitions;
  }

  /// For each member, the cells that it validates on. Between them they take as many as they can.
  std::vector<Cells> validation_cells(Cells train) {
    std::sort(train.begin(), train.end());
    if (members_ == 1) return {draw(train, settings_.validation.share, random_)};
    random_.shuffle(train);
    std::vector<Cells> held(members_);
    for (size_t member = 0; member < members_; ++member) {
      for (size_t i = 0; i < share_of(train.size(), settings_.validation.share); ++i)
        held[member].push_back(train[(member * train.size() / members_ + i) % train.size()]);
      std::sort(held[member].begin(), held[member].end());
    }
    return held;
  }

  std::vector<Partition> with_validation(Partition parts, const Cells& train) {
    const double share = settings_.validation.share;
    Unit unit = settings_.validation_by;
    if (unit == Unit::kAuto) {
      unit = train.size() >= kFewestCellsToValidateOn ? Unit::kCells
             : task_.is_forecast()                    ? Unit::kTime
                                                      : Unit::kWindows;
    }
    if (unit == Unit::kWindows && task_.rollout.enabled) {
      throw InputError(
          "task.rollout cannot use split.validation_by \"windows\"; use \"cells\" or \"time\"");
    }
    if (unit == Unit::kTime) parts.validation = take_latest(parts.train, share);
    if (unit == Unit::kWindows) parts.validation = draw(parts.train, share, random_);
    if (unit != Unit::kCells) return for_all_members(parts);
    std::vector<Partition> partitions;
    for (const Cells& held : validation_cells(train)) {
      Partition& own = partitions.emplace_back(Partition{.test = parts.test});
      for (const Window window : parts.train) {
        const bool is_held = std::binary_search(held.begin(), held.end(), window.cell);
        (is_held ? own.validation : own.train).push_back(window);
      }
    }
    return partitions;
  }

  std::span<const Series> series_;
  const Task& task_;
  const SplitSettings& settings_;
  size_t members_;
  Random random_;
  Windows all_;
  Cells cells_;
};

void require_windows(const Partition& parts, const SplitSettings& settings, size_t cells) {
  const auto fail = [&](const char* part, const char* remedy) {
    throw InputError("the ", name_of(settings.kind), " split of ", counted(cells, "cell"),
                     " leaves no ", part, " window; ", remedy);
  };
  if (parts.train.empty() && settings.kind != SplitSettings::Kind::kFewSpent)
    fail("training", "lower split.test, split.validation or task.window, or add data");
  const bool wants_test = settings.has_folds() || settings.test.share > 0 ||
                          !settings.test.patterns.empty() || settings.test_windows > 0;
  if (parts.test.empty() && wants_test)
    fail("test", "raise split.test, lower task.horizon, or add data");
  if (parts.validation.empty() && settings.validation.share > 0) {
    fail("validation", "raise split.validation, lower task.horizon, or set split.validation to 0");
  }
}

}  // namespace

std::vector<Partition> split(std::span<const Series> series, const Task& task,
                             const SplitSettings& settings, uint64_t seed, int64_t members) {
  using Kind = SplitSettings::Kind;
  if (task.rollout.enabled &&
      (settings.kind == Kind::kRandomWindows || settings.test_windows > 0)) {
    throw InputError("task.rollout needs a split in time or by cell, not by random windows");
  }
  Splitter splitter(series, task, settings, settings.seed.value_or(seed), members);
  std::vector<Partition> partitions =
      settings.kind == Kind::kCellFolds  ? splitter.by_folds()
      : settings.kind == Kind::kLabFolds ? splitter.by_labs()
      : settings.kind == Kind::kFewSpent ? splitter.by_few_spent()
      : settings.kind == Kind::kCells
          ? splitter.by_cells()
          : splitter.within_cells(settings.kind == Kind::kChronological);
  for (Partition& parts : partitions) {
    require_windows(parts, settings, series.size());
    const bool tests = !parts.test.empty();
    const bool validates = !parts.validation.empty();
    parts = {thinned_windows(std::move(parts.train), task),
             thinned_windows(scored_windows(std::move(parts.validation), series, task), task),
             scored_windows(std::move(parts.test), series, task)};
    if ((tests && parts.test.empty()) || (validates && parts.validation.empty()))
      throw InputError(why_nothing_is_scored(task));
  }
  return partitions;
}

}  // namespace batteryrul::samples
