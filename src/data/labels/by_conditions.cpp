#include "by_conditions.h"

#include "batteryrul/io/names.h"
#include "verdicts.h"

namespace batteryrul::data {
namespace {

constexpr size_t kMostProtocols = 256;
/// Conditions that change the capacity by less than this share do not matter.
constexpr double kSameCapacity = 0.02;

/// Whether `a` was discharged clearly further than `b`, or charged clearly higher.
bool reaches_beyond(const CycleConditions& a, const CycleConditions& b) {
  // A discharge ends steeply, so its last sample may lie far from the limit.
  constexpr double kEndShare = 0.2;
  constexpr double kTopShare = 0.04;
  const double swing_v = std::fmax(std::fmax(a.start_v - a.end_v, b.start_v - b.end_v), 0.25);
  return b.end_v - a.end_v > kEndShare * swing_v ||
         a.charged_to_v - b.charged_to_v > kTopShare * swing_v;
}

bool are_alike(const CycleConditions& a, const CycleConditions& b) {
  constexpr double kCurrentFactor = 1.2;
  return !(a.current_a > kCurrentFactor * b.current_a ||
           b.current_a > kCurrentFactor * a.current_a || reaches_beyond(a, b) ||
           reaches_beyond(b, a));
}

/// Cycles whose capacities can be compared.
struct Family {
  size_t rows = 0;
  /// How often the test has come to it from another.
  size_t visits = 0;
  size_t last_row = 0;
};

class ConditionJudge {
 public:
  ConditionJudge(std::span<const CycleConditions> conditions, std::span<const double> capacities)
      : conditions_(conditions), capacities_(capacities) {}

  std::vector<Standing> judge() {
    for (size_t row = 0; row < conditions_.size(); ++row) add(row);
    Verdicts verdicts(conditions_.size());
    for (size_t row = 0; row < conditions_.size(); ++row) {
      if (family_of_row_[row] == chosen_) continue;
      verdicts.give(row, by_check_ups_ ? Standing::kPartialDepth : Standing::kOtherConditions,
                    std::max(row, chosen_at_));
    }
    return std::move(verdicts).finish();
  }

 private:
  /// It stands for its latest cycle, as limits drift with age in a test of fixed charge.
  struct Protocol {
    CycleConditions latest;
    size_t family;
  };

  size_t find_family(size_t row) {
    const CycleConditions& own = conditions_[row];
    auto same = std::ranges::find_if(
        protocols_, [&](const Protocol& protocol) { return are_alike(protocol.latest, own); });
    if (same == protocols_.end() && protocols_.size() == kMostProtocols) return chosen_;
    if (same == protocols_.end()) {
      const bool goes_on =
          row > 0 && std::abs(capacities_[row] / capacities_[row - 1] - 1) < kSameCapacity;
      if (!goes_on) families_.emplace_back();
      same = protocols_.insert(same, {own, goes_on ? family_of_row_.back() : families_.size() - 1});
    }
    const double charged_to_v =
        std::isnan(own.charged_to_v) ? same->latest.charged_to_v : own.charged_to_v;
    same->latest = {own.current_a, own.start_v, own.end_v, charged_to_v};
    return same->family;
  }

  /// Whether `full` is a recurring check-up over a wider window than `usual` is cycled in.
  bool checks_up_on(const Family& full, const Family& usual) const {
    constexpr double kPartialShare = 0.9;
    const CycleConditions& wide = conditions_[full.last_row];
    const CycleConditions& part = conditions_[usual.last_row];
    return full.visits > 1 && reaches_beyond(wide, part) && !reaches_beyond(part, wide) &&
           capacities_[usual.last_row] < kPartialShare * capacities_[full.last_row];
  }

  void add(size_t row) {
    const size_t index = find_family(row);
    Family& own = families_[index];
    ++own.rows;
    own.visits += row == 0 || family_of_row_.back() != index ? 1 : 0;
    own.last_row = row;
    family_of_row_.push_back(index);
    const Family& chosen = families_[chosen_];
    if (index == chosen_) return;
    const bool is_check_up = checks_up_on(own, chosen);
    if (!is_check_up && own.rows <= chosen.rows) return;
    by_check_ups_ = is_check_up || checks_up_on(chosen, own);
    if (!is_check_up && by_check_ups_) return;
    chosen_ = index;
    chosen_at_ = row;
  }

  std::span<const CycleConditions> conditions_;
  std::span<const double> capacities_;
  std::vector<Protocol> protocols_;
  std::vector<Family> families_;
  std::vector<size_t> family_of_row_;
  size_t chosen_ = 0;
  size_t chosen_at_ = 0;
  bool by_check_ups_ = false;
};

/// The first of the cell's columns that has one of the names, with or without a unit after it.
const std::vector<double>* column_among(const Cell& cell, std::string_view names) {
  for (const Column& column : cell.columns) {
    std::string name = column.name;
    if (io::is_one_of(name.substr(name.rfind('_') + 1), "a ma v") && name.find('_') != name.npos)
      name.resize(name.rfind('_'));
    std::erase(name, '_');
    if (io::is_one_of(name, names)) return &column.values;
  }
  return nullptr;
}

}  // namespace

std::vector<CycleConditions> conditions_in_columns(const Cell& cell) {
  const std::vector<double>* current = column_among(
      cell, "dischargecurrent dischargerate dischargecrate dchgcurrent mincurrent currentmin");
  if (!current) current = column_among(cell, "current crate rate");
  const std::vector<double>* low =
      column_among(cell,
                   "minvoltage voltagemin vmin endvoltage cutoffvoltage lowervoltage lowercutoff "
                   "dischargeendvoltage dischargecutoff dischargecutoffvoltage");
  const std::vector<double>* high = column_among(
      cell,
      "maxvoltage voltagemax vmax uppervoltage uppercutoff chargeendvoltage chargecutoff "
      "chargecutoffvoltage");
  std::vector<CycleConditions> conditions;
  for (size_t row = 0; (current || low || high) && row < cell.size(); ++row) {
    const auto at = [&](const std::vector<double>* values) {
      return values ? std::abs((*values)[row]) : kMissing;
    };
    // A limit alone is judged on the swing of a usual cell.
    constexpr double kUsualSwingV = 1.2;
    conditions.push_back(
        {at(current), high ? at(high) : at(low) + kUsualSwingV, at(low), at(high)});
  }
  return conditions;
}

std::vector<Standing> judge_by_conditions(std::span<const CycleConditions> conditions,
                                          std::span<const double> capacities) {
  return ConditionJudge(conditions, capacities).judge();
}

}  // namespace batteryrul::data
