#include "cell_table.h"

#include <numeric>

#include "table_builder.h"
#include "wording.h"

namespace batteryrul::assessment {

tables::Table cell_table(const RunningTest& test, const Changes* changes) {
  const AssessOptions& options = test.options();
  TableBuilder table;
  for (size_t i = 0; i < test.cells().size(); ++i) {
    const CellLife& cell = test.cells()[i];
    table.begin_row();
    table.add("cell", cell.name);
    table.add("state", name_of(cell.state));
    table.add("cycle", cell.age);
    table.add("soh", cell.soh);
    table.add("end_of_life", cell.end);
    if (options.spec) {
      table.add("p_pass", cell.chance_of_passing(*options.spec));
      table.add("verdict", name_of(test.verdict_of(cell)));
    }
    if (options.at_age) table.add("soh_at_age", test.extras()[i].soh_at_age);
    table.add("knee", test.extras()[i].knee);
    if (changes != nullptr) {
      table.add("end_of_life_before", changes->cells[i].end_before);
      if (options.spec) table.add("verdict_before", changes->cells[i].verdict_before);
      table.add("change", changes->cells[i].what);
    }
    table.add("threshold", threshold_of(test, cell));
    if (options.spec) table.add("spec", *options.spec);
    table.add("note", join(cell.notes, "; "));
    for (const std::string& column : test.conditions())
      table.add_condition(column, test.field_of(column, cell.condition(column)));
  }
  return table.finish();
}

std::vector<size_t> by_urgency(const RunningTest& test) {
  std::vector<size_t> order(test.cells().size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t i) {
    const CellLife& cell = test.cells()[i];
    const bool is_running = cell.state == State::kRunning;
    const Verdict verdict =
        test.options().spec && is_running ? test.verdict_of(cell) : Verdict::kContinue;
    return std::tuple(!is_running, cell.state == State::kSpent, verdict == Verdict::kContinue,
                      verdict, std::fmin(cell.end.value - (is_running ? cell.age : 0), INFINITY));
  });
  return order;
}

tables::Table cells_for_people(const RunningTest& test, const Changes* changes) {
  const AssessOptions& options = test.options();
  const auto soh_in_words = [](double soh) { return percent_in_words(soh, 1); };
  TableBuilder table;
  for (const size_t i : by_urgency(test)) {
    const CellLife& cell = test.cells()[i];
    table.begin_row();
    table.add("cell", cell.name);
    table.add("state", name_of(cell.state));
    table.add("age", age_in_words(cell.age));
    table.add("SOH", soh_in_words(cell.soh));
    table.add(concat("end of life (", rounded_text(100 * test.level()), "%)"),
              range_in_words(cell.end));
    if (options.spec) {
      const Verdict verdict = test.verdict_of(cell);
      table.add("chance", verdict >= Verdict::kFailed
                              ? ""
                              : chance_in_words(cell.chance_of_passing(*options.spec)));
      table.add("verdict", name_of(verdict));
    }
    if (options.at_age) {
      table.add("SOH at " + age_in_words(*options.at_age),
                range_in_words(test.extras()[i].soh_at_age, soh_in_words));
    }
    table.add("knee", age_in_words(test.extras()[i].knee));
    for (const std::string& column : test.telling_conditions())
      table.add_condition(column, cell.condition(column));
    if (changes != nullptr) table.add("change", changes->cells[i].what);
    table.add("note", join(cell.notes, "; "));
  }
  return table.finish().without_empty_columns();
}

}  // namespace batteryrul::assessment
