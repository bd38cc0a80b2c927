#include "group_table.h"

#include "group_sentences.h"
#include "table_builder.h"
#include "wording.h"

namespace batteryrul::assessment {

GroupFigures::GroupFigures(const RunningTest& test) : test_(test) {
  for (size_t group = 0; group < test.groups().size(); ++group)
    lives_.push_back(GroupLives::of(test, group));
  if (lives_.size() > 1) comparison_ = GroupComparison::of(test);
  if (test.options().at_age && !test.options().by.empty()) sohs_ = group_sohs_at_age(test);
}

int64_t GroupFigures::count_of(const Group& group, State state) const {
  return std::ranges::count(group.cells, state, [&](size_t i) { return test_.cells()[i].state; });
}

std::string GroupFigures::note_on(size_t index) const {
  const Group& group = test_.groups()[index];
  const Range& median = lives_[index].median;
  std::vector<std::string> notes;
  if (std::isnan(median.value) && std::isnan(median.lower))
    return "no answer: too few lives have ended";
  if (!group.is_tested) {
    notes = test_.cells()[group.counted.front()].notes;
    notes.insert(notes.begin(),
                 "none of its cells has been tested, so its conditions give the answer");
  } else if (group.counted.size() < group.cells.size()) {
    notes.push_back(concat("from its ", counted(std::ssize(group.counted), "tested cell")));
  }
  if (index < comparison_.groups.size()) {
    const Range& ratio = comparison_.groups[index].ratio;
    const double of_control = lives_[test_.control()].median.value;
    if ((ratio.lower > 1 && median.value < of_control) ||
        (ratio.upper < 1 && median.value > of_control))
      notes.emplace_back("its lives are under its own conditions, and the ratio under equal ones");
  }
  if (std::isnan(median.value)) notes.emplace_back("none of its cells has failed");
  if (std::isnan(median.lower)) notes.emplace_back("too few cells to show their scatter");
  return join(notes, "; ");
}

tables::Table GroupFigures::table() const {
  const AssessOptions& options = test_.options();
  TableBuilder table;
  for (size_t i = 0; i < lives_.size(); ++i) {
    const Group& group = test_.groups()[i];
    const GroupLives& lives = lives_[i];
    table.begin_row();
    if (group.values.empty()) table.add("group", "all");
    for (size_t j = 0; j < group.values.size(); ++j) {
      const std::string& column = test_.group_columns()[j];
      table.add_condition(column, test_.field_of(column, group.values[j]));
    }
    table.add("cells", int64_t{std::ssize(group.cells)});
    for (const State state : kStates) table.add(name_of(state), count_of(group, state));
    table.add("median_life", lives.median);
    for (size_t j = 0; j < lives.b_lives.size(); ++j)
      table.add("b" + exact_text(options.b_life[j]), lives.b_lives[j]);
    if (options.spec) {
      table.add("pass_share", lives.passing);
      table.add("reliability", lives.reliability);
    }
    if (options.reliability) table.add("demonstration", demonstration_in_words(test_, lives));
    if (!sohs_.empty()) table.add("soh_at_age", sohs_[i]);
    if (lives_.size() > 1) {
      table.add("ratio", comparison_.groups[i].ratio);
      table.add("p_best", comparison_.groups[i].p_best);
      table.add("comparison", join(comparison_in_words(test_, comparison_, i), " "));
    }
    table.add("note", note_on(i));
  }
  return table.finish();
}

tables::Table GroupFigures::for_people() const {
  const AssessOptions& options = test_.options();
  const auto in_percent = [](double share) { return percent_in_words(share); };
  const bool has_stopped = std::ranges::count(test_.cells(), State::kStopped, &CellLife::state) > 0;
  TableBuilder table;
  for (size_t i = 0; i < lives_.size(); ++i) {
    const Group& group = test_.groups()[i];
    const GroupLives& lives = lives_[i];
    table.begin_row();
    for (size_t j = 0; j < group.values.size(); ++j)
      table.add_condition(test_.group_columns()[j], group.values[j]);
    table.add("cells", int64_t{std::ssize(group.cells)});
    table.add("spent", count_of(group, State::kSpent));
    if (has_stopped) table.add("stopped", count_of(group, State::kStopped));
    table.add("median life", range_in_words(lives.median));
    for (size_t j = 0; j < lives.b_lives.size(); ++j)
      table.add("B" + exact_text(options.b_life[j]), range_in_words(lives.b_lives[j]));
    if (options.reliability) {
      table.add("reliability", range_in_words(lives.reliability, in_percent));
      table.add("demonstration", demonstration_in_words(test_, lives));
    } else {
      table.add("will pass", range_in_words(lives.passing, in_percent));
    }
    if (!sohs_.empty()) {
      table.add("SOH at " + age_in_words(*options.at_age),
                range_in_words(sohs_[i], [](double soh) { return percent_in_words(soh, 1); }));
    }
    if (lives_.size() > 1) {
      table.add("ratio of life", range_in_words(comparison_.groups[i].ratio, ratio_in_words));
      table.add("best", chance_in_words(comparison_.groups[i].p_best));
    }
    table.add("note", note_on(i));
  }
  return table.finish().without_empty_columns();
}

std::vector<std::string> GroupFigures::summary() const {
  std::vector<std::string> sentences = demonstrations_in_words(test_, lives_);
  std::ranges::move(lives_.size() > 1 ? comparisons_in_words(test_, comparison_)
                                      : lives_in_words(test_, lives_.front()),
                    std::back_inserter(sentences));
  return sentences;
}

}  // namespace batteryrul::assessment
