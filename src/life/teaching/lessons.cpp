#include "lessons.h"

#include <map>
#include <numeric>

#include "batteryrul/core/statistics.h"
#include "chance.h"
#include "distortion.h"
#include "made_up_tests.h"

namespace batteryrul::life {
namespace {

std::vector<size_t> shuffled_places(size_t count, Random& random) {
  std::vector<size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  return order;
}

/// Half the time, replicates stay together.
Batch some_of(const Batch& batch, size_t most, Random& random) {
  std::vector<size_t> order = shuffled_places(batch.size(), random);
  if (chance(random, 0.5)) {
    const uint64_t seed = random.next();
    std::ranges::stable_sort(order, {},
                             [&](size_t i) { return derive_seed(seed, batch[i].place.group); });
  }
  Batch some;
  for (const size_t i : std::span(order).first(std::min(most, order.size())))
    some.push_back(batch[i]);
  return some;
}

class TestSource {
 public:
  TestSource(std::span<const Batch> batches, const samples::EpisodeSettings& settings)
      : batches_(batches), settings_(settings) {
    // A large batch says more than a small one, but not in proportion: its cells are much alike.
    constexpr double kLargestTellingBatch = 60;
    double sum = 0;
    for (const Batch& batch : batches)
      sums_.push_back(sum += std::sqrt(std::min<double>(batch.size(), kLargestTellingBatch)));
  }

  Batch draw(bool as_the_run, Random& random) const {
    constexpr size_t kManyCells = 200;
    const auto most = as_the_run ? kManyCells : static_cast<size_t>(log_uniform(random, 8, 120));
    Batch test;
    if (!as_the_run && chance(random, settings_.simulated)) {
      test = made_up_test(std::min<size_t>(most, 40), random);
    } else {
      const auto drawn = std::ranges::lower_bound(sums_, random.uniform(0, sums_.back()));
      test = some_of(batches_[drawn - sums_.begin()], most, random);
      if (settings_.distortion > 0)
        distort(test, settings_.distortion * random.uniform(0.3, 1.3), random);
    }
    std::erase_if(test, [](const Specimen& cell) { return cell.ages.size() < kFewestRows; });
    if (as_the_run || settings_.distortion == 0) return test;
    blemish(test, random);
    // Stored cells may be numbered by their check-ups, and cycled ones dated.
    const bool swaps_units = chance(random, !test.empty() && test[0].counts_days ? 0.25 : 0.04);
    for (Specimen& cell : test) cell.counts_days = cell.counts_days != swaps_units;
    return test;
  }

 private:
  std::span<const Batch> batches_;
  const samples::EpisodeSettings& settings_;
  std::vector<double> sums_;
};

/// Users ask at an age that says nothing of the life, so early shares must be no rarer than late
/// ones by their logarithm. Else the model would take every young cell for a short-lived one.
double draw_share_of_life(Random& random) {
  constexpr double kEarly = 0.1;
  return chance(random, 0.12) ? log_uniform(random, 0.01, kEarly) : random.uniform(kEarly, 1);
}

/// Stops one test at a moment, and asks about its cells.
class Examiner {
 public:
  Examiner(Batch test, bool as_the_run, Random& random)
      : test_(std::move(test)), as_the_run_(as_the_run), random_(random) {
    for (const Specimen& cell : test_)
      wholes_.push_back(records_.emplace_back(cell.record()).whole());
  }

  /// Returns how many lessons it made, `most` at most.
  int64_t examine(int64_t most, const std::function<void(const Lesson&)>& visit) {
    if (test_.empty()) return 0;
    draw_lives();
    const bool has_finished = chance(random_, as_the_run_ ? 0.7 : 0.35);
    const std::vector<Subject> shown = has_finished ? finished_cells() : running_cells();
    const size_t company =
        !has_finished || as_the_run_ || chance(random_, 0.5) ? shown.size() : 1 + random_.below(5);
    int64_t made = 0;
    for (const size_t cell : shuffled_places(test_.size(), random_)) {
      if (made == most) break;
      const Subject own =
          has_finished ? seen_at(cell, lives_[cell] * draw_share_of_life(random_)) : shown[cell];
      if (own.curve.rows < kFewestRows || own.curve.age >= wholes_[cell].age ||
          own.curve.now() < threshold_of(cell) - 0.02)
        continue;
      std::vector<const Subject*> others;
      for (const size_t other : shuffled_places(shown.size(), random_)) {
        if (other != cell && shown[other].curve.rows >= kFewestRows && others.size() < company)
          others.push_back(&shown[other]);
      }
      std::vector<const Subject*> peers;
      for (const size_t place : choose_peers(own, others)) peers.push_back(others[place]);
      visit({own, peers, test_[cell], wholes_[cell], threshold_of(cell)});
      ++made;
    }
    return made;
  }

 private:
  double threshold_of(size_t cell) const {
    return as_the_run_ ? test_[cell].threshold : threshold_;
  }

  void draw_lives() {
    // No lab sets a threshold that none of its cells comes near.
    double lowest = 1;
    for (const Curve& whole : wholes_) lowest = std::min(lowest, whole.now());
    threshold_ =
        std::max(chance(random_, 0.6) ? random_.uniform(0.78, 0.9) : random_.uniform(0.68, 0.96),
                 std::min(lowest + 0.02, 0.97));
    knows_conditions_ = chance(random_, 0.6);
    stops_spent_cells_ = chance(random_, 0.4);
    lives_.clear();
    for (size_t cell = 0; cell < test_.size(); ++cell)
      lives_.push_back(std::min(wholes_[cell].age_at(threshold_of(cell)), wholes_[cell].age));
  }

  /// It has no rows if it is too young to have a curve.
  Subject seen_at(size_t cell, double age) const {
    static const Place kNowhere;
    const std::vector<double>& ages = test_[cell].ages;
    size_t rows = std::ranges::upper_bound(ages, age) - ages.begin();
    if (stops_spent_cells_)
      rows =
          std::min<size_t>(rows, std::ranges::lower_bound(ages, lives_[cell]) - ages.begin() + 1);
    return {rows < kFewestRows ? Curve{} : records_[cell].until(rows),
            knows_conditions_ ? &test_[cell].place : &kNowhere};
  }

  std::vector<Subject> finished_cells() const {
    std::vector<Subject> cells;
    for (size_t cell = 0; cell < test_.size(); ++cell) cells.push_back(seen_at(cell, INFINITY));
    return cells;
  }

  /// All began together, or in a few waves.
  std::vector<Subject> running_cells() const {
    const double age = median(lives_) * draw_share_of_life(random_) * 1.15;
    const bool is_staggered = chance(random_, 0.2);
    const std::array waves = {1.0, factor(random_, 0.7), factor(random_, 0.7)};
    std::vector<Subject> cells;
    for (size_t cell = 0; cell < test_.size(); ++cell)
      cells.push_back(seen_at(cell, age * waves[is_staggered ? random_.below(waves.size()) : 0]));
    return cells;
  }

  Batch test_;
  bool as_the_run_;
  Random& random_;
  std::vector<Record> records_;
  std::vector<Curve> wholes_;
  double threshold_ = 0;
  bool knows_conditions_ = false;
  bool stops_spent_cells_ = false;
  std::vector<double> lives_;
};

}  // namespace

void draw_lessons(std::span<const Batch> batches, const samples::EpisodeSettings& settings,
                  Random& random, const std::function<void(const Lesson&)>& visit) {
  constexpr int kMomentsOfATest = 5;
  constexpr int64_t kLessonsOfAMoment = 6;
  constexpr int kMostFruitlessTests = 200;
  if (batches.empty()) return;
  const TestSource source(batches, settings);
  int64_t left = settings.count;
  for (int fruitless = 0; left > 0 && fruitless < kMostFruitlessTests; ++fruitless) {
    const bool as_the_run = chance(random, settings.own_share);
    Examiner examiner(source.draw(as_the_run, random), as_the_run, random);
    for (int moment = 0; moment < kMomentsOfATest; ++moment) {
      const int64_t made = examiner.examine(std::min(left, kLessonsOfAMoment), visit);
      left -= made;
      if (made > 0) fruitless = 0;
    }
  }
}

}  // namespace batteryrul::life
