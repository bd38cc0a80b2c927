#include "batteryrul/samples/episodes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "batteryrul/core/statistics.h"
#include "made_up_sets.h"

namespace batteryrul::samples {
namespace {

/// Up to `most` of a set's cells, with at most a few hundred rows each.
FadeSet some_of(const FadeSet& set, size_t most, Random& random) {
  constexpr size_t kMostRows = 400;
  constexpr size_t kFirstRows = 20;
  std::vector<size_t> order(set.size());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  FadeSet some;
  for (const size_t cell : std::span(order).first(std::min(most, order.size()))) {
    FadeRecord& record = some.emplace_back(FadeRecord{.threshold = set[cell].threshold});
    std::vector<size_t> rows = spread_evenly(set[cell].cycles.size(), kMostRows);
    // All of the first rows stay, for questions about cells that have only just begun.
    const size_t first_rows = std::min(kFirstRows, rows.size());
    rows.erase(rows.begin(), std::ranges::lower_bound(rows, first_rows));
    rows.insert(rows.begin(), first_rows, 0);
    std::iota(rows.begin(), rows.begin() + first_rows, 0);
    for (const size_t row : rows) {
      record.cycles.push_back(set[cell].cycles[row]);
      record.health.push_back(set[cell].health[row]);
    }
  }
  return some;
}

/// Cells like those of `real`, or made-up ones if it is null.
FadeSet draw_cells(const FadeSet* real, size_t most, double distortion, Random& random) {
  constexpr size_t kMostSimulatedCells = 64;
  if (real == nullptr) return simulated_set(std::min(most / 3, kMostSimulatedCells), random);
  FadeSet set = some_of(*real, most, random);
  if (distortion > 0) distort(set, distortion, random);
  return set;
}

/// Draws the sets of cells that questions are asked about.
class SetSource {
 public:
  SetSource(std::span<const FadeSet> sets, const EpisodeSettings& settings)
      : sets_(sets), settings_(settings) {
    // A large set says more than a small one, but not in proportion: its cells are much alike.
    constexpr double kLargestTellingSet = 60;
    double sum = 0;
    for (const FadeSet& set : sets)
      sums_.push_back(sum += std::sqrt(std::min<double>(set.size(), kLargestTellingSet)));
  }

  /// Null stands for a made-up set.
  const FadeSet* pick(Random& random) const {
    if (random.uniform() < settings_.simulated) return nullptr;
    return &sets_[std::ranges::lower_bound(sums_, random.uniform(0, sums_.back())) - sums_.begin()];
  }

  FadeSet draw(const FadeSet* real, Random& random) const {
    constexpr size_t kManyCells = 200;
    constexpr size_t kSomeCells = 48;
    constexpr size_t kFewCells = 20;
    const double distortion = settings_.distortion;
    // Labs test several protocols and chemistries at once. Mixed sets teach that a spent cell may
    // be of another one.
    const bool is_mixed = random.uniform() < std::min(0.4 * distortion, 0.6);
    const bool is_large = !is_mixed && (settings_.own_share > 0 || random.below(2) == 0);
    FadeSet set = draw_cells(real, is_large ? kManyCells : kSomeCells, distortion, random);
    for (uint64_t more = is_mixed ? 1 + random.below(3) : 0; more > 0; --more) {
      const FadeSet* other = random.uniform() < 0.25 ? pick(random) : real;
      std::ranges::move(draw_cells(other, kFewCells, distortion, random), std::back_inserter(set));
    }
    return set;
  }

 private:
  std::span<const FadeSet> sets_;
  const EpisodeSettings& settings_;
  std::vector<double> sums_;
};

/// Mostly those that users choose. The high ones serve the beginning of a forecast curve.
double draw_threshold(Random& random) {
  const double kind = random.uniform();
  return kind < 0.5    ? random.uniform(0.78, 0.9)
         : kind < 0.88 ? random.uniform(0.66, 0.96)
                       : random.uniform(0.9, kHighestThreshold);
}

/// Some are very early, or the model would take every young cell for a short-lived one.
double draw_share_of_life(Random& random) {
  constexpr double kEarly = 0.03;
  return random.uniform() < 0.04 ? kEarly * std::pow(0.02, random.uniform())
                                 : random.uniform(kEarly, 1);
}

size_t draw_precedent_count(size_t most, Random& random) {
  const double kind = random.uniform();
  if (kind < 0.35) return 0;
  if (kind < 0.7) return std::min<size_t>(most, 1 + random.below(4));
  return kind < 0.85 ? std::lround(std::pow(most, random.uniform(0.5, 1))) : most;
}

/// Draws questions about the cells of one set.
class Questioner {
 public:
  explicit Questioner(FadeSet set) : set_(std::move(set)) {
    std::erase_if(set_, [](const FadeRecord& r) { return r.cycles.size() <= kFewestRowsForLife; });
    for (const FadeRecord& record : set_)
      curves_.push_back(FadeCurve::whole(record.cycles, record.health));
  }

  /// Nothing if the draw makes no question.
  std::optional<std::pair<LifeQuestion, double>> draw(bool as_the_run, Random& random) const {
    if (set_.empty()) return std::nullopt;
    const size_t cell = random.below(set_.size());
    const FadeRecord& record = set_[cell];
    const double threshold =
        as_the_run ? record.threshold / curves_[cell].first : draw_threshold(random);
    const std::optional<double> life = curves_[cell].reaches(threshold);
    if (!life) return std::nullopt;
    const double age = *life * draw_share_of_life(random);
    const size_t rows =
        std::ranges::upper_bound(record.cycles, record.cycles[0] + age) - record.cycles.begin();
    if (rows < kFewestRowsForLife) return std::nullopt;

    LifeQuestion question{FadeCurve::so_far(std::span(record.cycles).first(rows),
                                            std::span(record.health).first(rows)),
                          threshold};
    std::vector<size_t> others(set_.size());
    std::iota(others.begin(), others.end(), 0);
    std::erase(others, cell);
    random.shuffle(others);
    const size_t wanted = as_the_run ? others.size() : draw_precedent_count(others.size(), random);
    for (const size_t other : others) {
      if (question.precedents.size() == wanted) break;
      question.offer(curves_[other]);
    }
    const double rul = *life - question.own.age();
    return std::pair(std::move(question), rul);
  }

 private:
  FadeSet set_;
  std::vector<FadeCurve> curves_;
};

}  // namespace

int64_t episode_count(std::span<const FadeSet> sets, const EpisodeSettings& settings) {
  int64_t cells = 0;
  for (const FadeSet& set : sets) cells += std::ssize(set);
  return settings.per_cell > 0 ? std::min(settings.count, settings.per_cell * cells)
                               : settings.count;
}

void draw_episodes(std::span<const FadeSet> sets, const EpisodeSettings& settings, Random& random,
                   const std::function<void(const LifeQuestion&, double)>& visit) {
  constexpr int64_t kQuestionsOfADraw = 48;
  constexpr int64_t kTriesOfAQuestion = 4;
  constexpr int64_t kMostFruitlessDraws = 200;
  if (sets.empty()) return;
  const SetSource source(sets, settings);
  int64_t left = episode_count(sets, settings);
  for (int64_t fruitless = 0; left > 0 && fruitless < kMostFruitlessDraws; ++fruitless) {
    const FadeSet* real = source.pick(random);
    const Questioner questioner(source.draw(real, random));
    const int64_t goal = std::max<int64_t>(left - kQuestionsOfADraw, 0);
    for (int64_t tries = kQuestionsOfADraw * kTriesOfAQuestion; left > goal && tries > 0; --tries) {
      const auto drawn =
          questioner.draw(real != nullptr && random.uniform() < settings.own_share, random);
      if (!drawn) continue;
      visit(drawn->first, drawn->second);
      --left;
      fruitless = 0;
    }
  }
}

}  // namespace batteryrul::samples
