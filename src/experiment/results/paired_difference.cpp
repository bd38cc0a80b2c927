#include "paired_difference.h"

#include "batteryrul/core/random.h"
#include "eval/distributions.h"

namespace batteryrul::experiment {
namespace {

using Pair = std::pair<const Entrant*, const Entrant*>;

void for_rows(const Entrant& entrant,
              const std::function<void(const std::string& cell, const tables::Row&)>& visit) {
  const tables::Table& table = entrant.run->scores;
  const size_t model = table.place_of("model");
  const size_t role = table.place_of("role");
  const size_t cell = table.place_of("cell");
  for (const tables::Row& row : table.rows) {
    // Ridge may be the model and a naive answer at once.
    if (row[model] == tables::Field(entrant.predictor) &&
        (row[role] == tables::Field("model")) == entrant.is_model)
      visit(std::get<std::string>(row[cell]), row);
  }
}

/// Each of `own` with one of the same test, and of the same seed if there is one.
std::vector<Pair> pairs_of(std::span<const Entrant> own, std::span<const Entrant> others,
                           const std::string& measure) {
  std::vector<Pair> pairs;
  std::map<const Entrant*, int64_t> uses;
  for (const Entrant& each : own) {
    const Entrant* best = nullptr;
    const auto rank = [&](const Entrant* other) {
      return std::pair(other->run->seed != each.run->seed, uses[other]);
    };
    for (const Entrant& other : others) {
      if (other.run->tested_on != each.run->tested_on ||
          std::isnan(each.figure(measure) - other.figure(measure)))
        continue;
      if (best == nullptr || rank(&other) < rank(best)) best = &other;
    }
    if (best == nullptr) continue;
    ++uses[best];
    pairs.emplace_back(&each, best);
  }
  return pairs;
}

/// A measure as a weighted mean over cells, so that it can be had of any draw of them.
class ByCell {
 public:
  ByCell(const Entrant& entrant, const std::string& measure, std::map<std::string, size_t>& places)
      : is_root_(measure == "rmse") {
    const bool of_squares = is_root_ || measure == "r2";
    const bool cells_count_alike = measure.starts_with("life_") || measure == "rul_error" ||
                                   measure == "alpha_lambda" || measure == "prognostic_horizon";
    // R² falls as the MSE over the variance of the test, which stays as it is.
    if (measure == "r2") scale_ = (entrant.figure("r2") - 1) / entrant.figure("mse");
    const tables::Table& table = entrant.run->scores;
    for_rows(entrant, [&](const std::string& cell, const tables::Row& row) {
      const double value = std::get<double>(row[table.place_of(of_squares ? "mse" : measure)]);
      if (cell == "all" || std::isnan(value)) return;
      const auto count = static_cast<double>(std::get<int64_t>(row[table.place_of("n")]));
      cells_.push_back({places.try_emplace(cell, places.size()).first->second, value,
                        cells_count_alike ? 1 : count});
    });
  }

  /// But for a constant. NaN if none of its cells was drawn.
  double of(const std::vector<int>& times_drawn) const {
    double sum = 0;
    double weights = 0;
    for (const auto& [place, value, weight] : cells_) {
      sum += times_drawn[place] * weight * value;
      weights += times_drawn[place] * weight;
    }
    return is_root_ ? std::sqrt(sum / weights) : scale_ * sum / weights;
  }

 private:
  struct OfCell {
    size_t place;
    double value;
    double weight;
  };

  bool is_root_;
  double scale_ = 1;
  std::vector<OfCell> cells_;
};

/// The deviation of the mean difference over draws of the cells.
double resampled_deviation(const std::vector<std::pair<ByCell, ByCell>>& pairs, size_t cells) {
  constexpr int kDraws = 2000;
  Random random(0);
  std::vector<double> means;
  for (int draw = 0; draw < kDraws; ++draw) {
    std::vector<int> times_drawn(cells);
    for (size_t i = 0; i < cells; ++i) ++times_drawn[random.below(cells)];
    std::vector<double> differences;
    for (const auto& [own, other] : pairs) {
      const double difference = own.of(times_drawn) - other.of(times_drawn);
      if (!std::isnan(difference)) differences.push_back(difference);
    }
    if (!differences.empty()) means.push_back(mean(differences));
  }
  return standard_deviation(means);
}

}  // namespace

double Entrant::figure(const std::string& measure) const {
  const size_t column = run->scores.place_of(measure);
  double value = NAN;
  for_rows(*this, [&](const std::string& cell, const tables::Row& row) {
    if (cell == "all" && column < row.size()) value = std::get<double>(row[column]);
  });
  return value;
}

PairedDifference PairedDifference::of(std::span<const Entrant> own, std::span<const Entrant> others,
                                      const std::string& measure) {
  PairedDifference found;
  std::vector<double> differences;
  std::map<std::string, size_t> places;
  std::vector<std::pair<ByCell, ByCell>> by_cell;
  for (const auto& [one, other] : pairs_of(own, others, measure)) {
    const double difference =
        differences.emplace_back(one->figure(measure) - other->figure(measure));
    found.wins += (higher_is_better(measure) ? difference > 0 : difference < 0) ? 1 : 0;
    by_cell.push_back({{*one, measure, places}, {*other, measure, places}});
  }
  found.mean = batteryrul::mean(differences);
  found.pairs = std::ssize(differences);
  found.cells = std::ssize(places);
  if (found.cells < 2) return found;
  // Both the cells and the seeds are few, so each has Student's bound for its own count.
  const auto reach_of = [](double count, double deviation) {
    if (count < 2) return 0.0;
    return eval::student_bound(kDifferenceLevel, count - 1) * std::sqrt(count / (count - 1)) *
           deviation;
  };
  const double reach =
      std::hypot(reach_of(found.cells, resampled_deviation(by_cell, places.size())),
                 reach_of(found.pairs, standard_deviation(differences) / std::sqrt(found.pairs)));
  found.lower = found.mean - reach;
  found.upper = found.mean + reach;
  return found;
}

}  // namespace batteryrul::experiment
