#include "explanation.h"

#include "assessment/regression/life_regression.h"
#include "experiment/predicting/predictor_state.h"
#include "life/answering/places.h"
#include "table_builder.h"
#include "wording.h"

namespace batteryrul::assessment {
namespace {

constexpr size_t kMostTried = 16;
constexpr size_t kMostNamed = 5;

/// A cell that an answer may lean on.
struct Support {
  std::string name;
  bool is_running;
  double age;
  double soh;
  const void* identity;
};

using Supports = std::vector<Support>;

struct Reasoning {
  /// The likest first.
  Supports supports;
  std::function<Range(const Supports& left_out)> without;
  /// NaN for a cell that has no record.
  Range alone;
};

bool is_among(const Supports& supports, const void* identity) {
  return std::ranges::count(supports, identity, &Support::identity) > 0;
}

Reasoning from_records(const RunningTest& test, const samples::Series& series) {
  const experiment::Predictor::State& state = test.predictor().state();
  const auto beside = [&](samples::SpentCells others) {
    Range end;
    const auto take = [&](const eval::Forecast& left) {
      end = {left.cycle + left.predicted[0][0], left.cycle + left.lower[0],
             left.cycle + left.upper[0]};
    };
    state.beside(std::move(others), take)->answer(series, /*all_cycles=*/false);
    return end;
  };
  Reasoning reasoning{
      .without =
          [beside, &state](const Supports& left_out) {
            samples::SpentCells others = experiment::pointers_to(state.cells.others);
            std::erase_if(others, [&](const auto* each) { return is_among(left_out, each); });
            return beside(std::move(others));
          },
      .alone = beside({})};
  for (const samples::SpentCell* each : state.forecaster->shown_beside(series)) {
    reasoning.supports.push_back({each->name, each->is_running,
                                  each->first_cycle + each->curve.age(),
                                  each->curve.first * each->curve.levels.back(), each});
  }
  return reasoning;
}

Reasoning from_conditions(const RunningTest& test, const CellLife& cell) {
  const auto all = std::make_shared<const std::vector<CellLife>>(test.evidence());
  Reasoning reasoning{.without = [all, &test, &cell](const Supports& left_out) {
    std::vector<CellLife> others;
    std::ranges::copy_if(*all, std::back_inserter(others),
                         [&](const CellLife& each) { return !is_among(left_out, &each); });
    CellLife answered{.lasted = cell.lasted, .conditions = cell.conditions};
    if (const auto regression = LifeRegression::of(others, test.regression_options()))
      regression->answer(answered, test.level());
    return answered.end;
  }};
  std::vector<const data::Conditions*> conditions;
  for (const CellLife& each : *all) {
    conditions.push_back(&each.conditions);
    reasoning.supports.push_back(
        {each.name, each.state == State::kRunning, each.age, each.soh, &each});
  }
  const life::ConditionMap map(conditions);
  const life::Place own = map.place_of(cell.conditions);
  std::ranges::stable_sort(reasoning.supports, {}, [&](const Support& each) {
    const auto& other = static_cast<const CellLife*>(each.identity)->conditions;
    return life::distance_between(own, map.place_of(other)).value_or(INFINITY);
  });
  reasoning.supports.resize(std::min(reasoning.supports.size(), kMostNamed));
  return reasoning;
}

const CellLife& cell_named(const RunningTest& test, const std::string& name) {
  std::vector<std::string> names;
  for (const CellLife& cell : test.cells()) {
    if (cell.name == name) return cell;
    names.push_back(cell.name);
  }
  throw InputError("--explain: no cell is named ", in_quotes(name), "; did you mean ",
                   in_quotes(nearest(name, names)), "?");
}

}  // namespace

Answer explanation_of(const RunningTest& test, bool for_people) {
  const CellLife& cell = cell_named(test, test.options().explain);
  TableBuilder table;
  const auto add = [&](const Support& left_out, const Range& end) {
    table.begin_row();
    if (!for_people) table.add("cell", cell.name);
    table.add("without", left_out.name);
    table.add("state", left_out.identity == nullptr
                           ? ""
                           : name_of(left_out.is_running ? State::kRunning : State::kSpent));
    if (!for_people) {
      table.add("cycle", left_out.age);
      table.add("soh", left_out.soh);
      return table.add("end_of_life", end);
    }
    table.add("age", age_in_words(left_out.age));
    table.add("SOH", percent_in_words(left_out.soh, 1));
    table.add("end of life of " + cell.name, range_in_words(end));
  };
  const auto several = [](const char* name) { return Support{name, false, NAN, NAN, nullptr}; };
  add(several("no cell"), cell.end);
  if (cell.state == State::kSpent || !cell.life.exists()) {
    return {table.finish(),
            {cell.name + (cell.life.exists()
                              ? " is spent, so its life was measured, and leans on no other cell."
                              : " has no answer.")}};
  }
  const Reasoning reasoning =
      cell.series != nullptr ? from_records(test, *cell.series) : from_conditions(test, cell);
  const std::string lead =
      concat(cell.name, " ends at ", range_in_words(cell.end), " ", test.unit());
  if (reasoning.supports.empty()) return {table.finish(), {lead + ", by its own record alone."}};

  std::vector<std::pair<Support, Range>> tried;
  for (const Support& each :
       std::span(reasoning.supports).first(std::min(kMostTried, reasoning.supports.size())))
    tried.emplace_back(each, reasoning.without({each}));
  std::ranges::stable_sort(tried, {}, [&](const auto& each) {
    return -std::fmin(std::abs(each.second.value - cell.end.value), INFINITY);
  });
  tried.resize(std::min(kMostNamed, tried.size()));
  Supports named;
  std::vector<std::string> names;
  for (const auto& [support, end] : tried) {
    add(support, end);
    named.push_back(support);
    names.push_back(support.name);
  }
  const Range without_them = reasoning.without(named);
  add(several("all of these"), without_them);
  std::string otherwise = std::isnan(without_them.value)
                              ? "Without them there would be no answer"
                              : "Without them it would be " + range_in_words(without_them);
  if (cell.series != nullptr) {
    add(several("every other cell"), reasoning.alone);
    otherwise += ", and by its own record alone " + range_in_words(reasoning.alone);
  }
  return {table.finish(),
          {concat(lead, ". That leans most on ", list_in_words(names), "."), otherwise + "."}};
}

}  // namespace batteryrul::assessment
