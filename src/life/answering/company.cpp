#include "company.h"

#include <numeric>

namespace batteryrul::life {
namespace {

Curve curve_of(const samples::SpentCell& cell) {
  const samples::FadeCurve& kept = cell.curve;
  if (cell.rows == 0 || kept.levels.size() != kSpans + 1) {
    // A program has made it with SpentCell::of().
    Curve curve = Record(kept.ages, kept.levels, 0, {kept.age()}).whole();
    curve.start = kept.first;
    return curve;
  }
  Curve curve{.age = kept.age(), .start = kept.first, .rows = cell.rows};
  std::ranges::copy(kept.levels, curve.levels.begin());
  curve.find_ceiling();
  return curve;
}

std::vector<const data::Conditions*> conditions_of(const samples::SpentCells& cells) {
  std::vector<const data::Conditions*> all;
  for (const samples::SpentCell* cell : cells) all.push_back(&cell->conditions);
  return all;
}

/// An even spread, and those that have faded furthest, which show most of what lies ahead.
std::vector<size_t> pool_of(std::span<const Subject> subjects) {
  constexpr size_t kSpread = 400;
  constexpr size_t kFurthest = 100;
  std::vector<size_t> pool(subjects.size());
  std::iota(pool.begin(), pool.end(), 0);
  if (pool.size() <= kSpread + kFurthest) return pool;
  std::ranges::stable_sort(pool, {}, [&](size_t i) { return subjects[i].curve.now(); });
  std::vector<size_t> chosen(pool.begin(), pool.begin() + kFurthest);
  for (const size_t i : spread_evenly(pool.size() - kFurthest, kSpread))
    chosen.push_back(pool[kFurthest + i]);
  std::ranges::sort(chosen);
  return chosen;
}

}  // namespace

double days_in(const std::string& age_unit) {
  static const std::map<std::string, double> kDays = {
      {"hours", 1.0 / 24}, {"days", 1}, {"weeks", 7}, {"months", 30.44}, {"years", 365.25}};
  const auto found = kDays.find(age_unit);
  return found == kDays.end() ? 0 : found->second;
}

Record record_of(const samples::Series& series) {
  return {series.cycles, series.feature("soh"), days_in(series.age_unit)};
}

samples::SpentCell kept_cell(const samples::Series& series) {
  const Curve curve = record_of(series).whole();
  samples::SpentCell kept{.name = series.name,
                          .first_cycle = series.cycles.front(),
                          .curve = {{}, {curve.levels.begin(), curve.levels.end()}, curve.start},
                          .age_unit = series.age_unit,
                          .rows = curve.rows,
                          .is_running = !series.end_of_life,
                          .opening = series.opening,
                          .conditions = series.conditions};
  for (int i = 0; i <= kSpans; ++i)
    kept.curve.ages.push_back(curve.age * i * i / (kSpans * kSpans));
  return kept;
}

bool is_same_cell(const samples::SpentCell& a, const samples::SpentCell& b) {
  const bool begin_alike = a.opening == b.opening && a.opening != 0;
  if (!begin_alike && a.name != b.name) return false;
  // Records of two lengths are smoothed differently. One cell's name may be another's in another
  // test, and a few rounded rows may agree by chance.
  const double tolerance = begin_alike && a.name == b.name ? 0.01 : 0.001;
  const double age = std::min(a.curve.age(), b.curve.age());
  std::vector<double> gaps;
  for (const double share : {0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0})
    gaps.push_back(std::abs(a.curve.at(share * age) - b.curve.at(share * age)));
  return median(std::move(gaps)) <= tolerance;
}

Company::Company(samples::SpentCells cells)
    : cells_(std::move(cells)), map_(conditions_of(cells_)) {
  for (const samples::SpentCell* cell : cells_) places_.push_back(map_.place_of(cell->conditions));
  for (size_t i = 0; i < cells_.size(); ++i) {
    subjects_.push_back({curve_of(*cells_[i]), &places_[i]});
    if (places_[i].group >= 0) groups_[places_[i].group].push_back(i);
  }
  pool_ = pool_of(subjects_);
}

std::vector<const Subject*> Company::candidates_for(const samples::Series& own,
                                                    const Place& place) const {
  if (cells_.empty()) return {};
  const samples::SpentCell itself = kept_cell(own);
  std::vector<const Subject*> candidates;
  const auto offer = [&](size_t i) {
    if (!is_same_cell(itself, *cells_[i])) candidates.push_back(&subjects_[i]);
  };
  std::ranges::for_each(pool_, offer);
  const auto group = groups_.find(place.group);
  if (group == groups_.end()) return candidates;
  for (const size_t i : spread_evenly(group->second.size(), kPeers)) {
    if (!std::ranges::binary_search(pool_, group->second[i])) offer(group->second[i]);
  }
  return candidates;
}

}  // namespace batteryrul::life
