#include "group_table.h"

#include "table_builder.h"
#include "wording.h"

namespace batteryrul::assessment {
namespace {

std::string ratio_in_words(double ratio) {
  return std::isnan(ratio) ? "" : concat(std::fixed, std::setprecision(2), ratio);
}

std::vector<std::string> notes_on(const Group& group, const RunningTest& test) {
  std::vector<std::string> notes;
  const int64_t count = std::ssize(group.counted);
  if (count == 0) return {"no answer: none of its cells has one"};
  if (test.cells()[group.counted.front()].state == State::kPlanned) {
    notes.emplace_back("none of its cells has been tested, so its conditions give the answer");
    const std::vector<std::string>& own = test.cells()[group.counted.front()].notes;
    notes.insert(notes.end(), own.begin(), own.end());
  } else if (group.counted.size() < group.cells.size()) {
    notes.push_back(concat("from its ", counted(count, "tested cell")));
  }
  if (count == 1) {
    notes.emplace_back("one cell shows no spread, so these are only that cell's figures");
    return notes;
  }
  for (const double percent : test.options().b_life) {
    if (count * percent < 100)
      notes.push_back(concat("B", exact_text(percent), " is only the first failure"));
  }
  return notes;
}

using Pairs = std::vector<std::pair<std::vector<size_t>, std::vector<size_t>>>;

/// The cells of two groups that are alike in all the `others` conditions. None unless those split
/// the groups, and most cells have such a counterpart.
Pairs counterparts(const Group& group, const Group& base, const RunningTest& test,
                   const std::vector<std::string>& others) {
  constexpr double kLeastShare = 0.75;
  std::map<std::vector<std::string>, Pairs::value_type> alike;
  const auto key_of = [&](size_t cell) {
    std::vector<std::string> values;
    values.reserve(others.size());
    for (const std::string& column : others) values.push_back(test.cells()[cell].condition(column));
    return values;
  };
  for (const size_t cell : group.counted) alike[key_of(cell)].first.push_back(cell);
  for (const size_t cell : base.counted) alike[key_of(cell)].second.push_back(cell);
  Pairs pairs;
  size_t paired = 0;
  for (const auto& [key, pair] : alike) {
    if (pair.first.empty() || pair.second.empty()) continue;
    paired += pair.first.size() + pair.second.size();
    pairs.push_back(pair);
  }
  if (pairs.size() < 2 || paired < kLeastShare * (group.counted.size() + base.counted.size()))
    return {};
  return pairs;
}

}  // namespace

GroupFigures::GroupFigures(const RunningTest& test) : test_(test) {
  const Scenarios& scenarios = test.scenarios();
  std::vector<Scenarios::Group> all;
  for (const Group& group : test.groups()) all.emplace_back(group.counted);
  std::vector<std::string> others = test.varying_conditions();
  std::erase_if(others, [&](const std::string& column) {
    return column == data::kGroup || std::ranges::count(test.group_columns(), column) > 0;
  });
  const Scenarios::Spread within = scenarios.spread_within(all);
  for (const Group& group : test.groups()) {
    Figures figures{.median = scenarios.age_at_share(group.counted, 0.5),
                    .notes = notes_on(group, test)};
    for (const double percent : test.options().b_life)
      figures.b_lives.push_back(scenarios.age_at_share(group.counted, percent / 100));
    if (group.counted.size() == 1) {
      figures.median = test.cells()[group.counted.front()].end;
      std::ranges::fill(figures.b_lives, figures.median);
    }
    if (const auto spec = test.options().spec)
      figures.passing = scenarios.share_lasting(group.counted, *spec);
    const Pairs pairs = counterparts(group, test.groups().front(), test, others);
    figures.is_paired = !pairs.empty();
    figures.ratio = figures_.empty()    ? Range{1, 1, 1}
                    : figures.is_paired ? scenarios.ratio_within(pairs)
                                        : scenarios.ratio(group.counted, all.front(), within);
    figures_.push_back(std::move(figures));
  }
}

int64_t GroupFigures::count_of(const Group& group, State state) const {
  return std::ranges::count(group.cells, state, [&](size_t i) { return test_.cells()[i].state; });
}

std::string GroupFigures::comparison(size_t index) const {
  if (index == 0) return "";
  const Range& ratio = figures_[index].ratio;
  const std::string& own = test_.groups()[index].name;
  const std::string& first = test_.groups().front().name;
  if (std::isnan(ratio.lower))
    return concat("There are too few cells to tell whether ", own, " differs from ", first, ".");
  const std::string times = range_in_words(ratio, ratio_in_words) + " times as long" +
                            (figures_[index].is_paired ? " under the same other conditions" : "");
  if (ratio.lower <= 1 && ratio.upper >= 1)
    return concat("No difference is shown between ", own, " and ", first, ": the former lasts ",
                  times, ".");
  return concat("Cells of ", own, ratio.lower > 1 ? " outlast" : " end before", " those of ", first,
                ": they last ", times, ".");
}

tables::Table GroupFigures::table() const {
  TableBuilder table;
  for (size_t i = 0; i < figures_.size(); ++i) {
    const Group& group = test_.groups()[i];
    const Figures& figures = figures_[i];
    table.begin_row();
    if (group.values.empty()) table.add("group", "all");
    for (size_t j = 0; j < group.values.size(); ++j) {
      const std::string& column = test_.group_columns()[j];
      table.add_condition(column, test_.field_of(column, group.values[j]));
    }
    table.add("cells", int64_t{std::ssize(group.cells)});
    for (const State state : {State::kRunning, State::kSpent, State::kPlanned})
      table.add(name_of(state), count_of(group, state));
    table.add("median_life", figures.median);
    for (size_t j = 0; j < figures.b_lives.size(); ++j)
      table.add("b" + exact_text(test_.options().b_life[j]), figures.b_lives[j]);
    if (test_.options().spec) table.add("pass_share", figures.passing);
    if (figures_.size() > 1) {
      table.add("ratio", figures.ratio);
      table.add("comparison", comparison(i));
    }
    table.add("note", join(figures.notes, "; "));
  }
  return table.finish();
}

tables::Table GroupFigures::for_people() const {
  TableBuilder table;
  for (size_t i = 0; i < figures_.size(); ++i) {
    const Group& group = test_.groups()[i];
    const Figures& figures = figures_[i];
    table.begin_row();
    if (!group.values.empty()) table.add_condition(join(test_.group_columns()), join(group.values));
    table.add("cells", int64_t{std::ssize(group.cells)});
    table.add("spent", count_of(group, State::kSpent));
    table.add("median life", range_in_words(figures.median));
    for (size_t j = 0; j < figures.b_lives.size(); ++j)
      table.add("B" + exact_text(test_.options().b_life[j]), range_in_words(figures.b_lives[j]));
    table.add("will pass", range_in_words(figures.passing,
                                          [](double share) { return percent_in_words(share); }));
    if (figures_.size() > 1)
      table.add("ratio of life", range_in_words(figures.ratio, ratio_in_words));
    table.add("note", join(figures.notes, "; "));
  }
  return table.finish().without_empty_columns();
}

std::vector<std::string> GroupFigures::summary() const {
  constexpr size_t kMostSentences = 5;
  std::vector<std::string> sentences;
  if (figures_.size() == 1 && test_.groups().front().counted.size() > 1) {
    std::string sentence =
        concat("The median life is ", range_in_words(figures_[0].median), " ", test_.unit());
    for (size_t j = 0; j < figures_[0].b_lives.size(); ++j) {
      sentence += concat(", and ", exact_text(test_.options().b_life[j]), "% of such cells end by ",
                         range_in_words(figures_[0].b_lives[j]));
    }
    sentences.push_back(sentence + ".");
  } else if (figures_.size() > kMostSentences + 1) {
    const auto count = [&](const auto& holds) {
      return std::ranges::count_if(figures_, holds, &Figures::ratio);
    };
    sentences.push_back(concat("Of the other ", figures_.size() - 1, " groups, ",
                               count([](const Range& ratio) { return ratio.lower > 1; }),
                               " outlast ", test_.groups().front().name, ", and ",
                               count([](const Range& ratio) { return ratio.upper < 1; }),
                               " end before it. Among so many, a few differ by chance."));
  } else {
    for (size_t i = 1; i < figures_.size(); ++i) sentences.push_back(comparison(i));
  }
  return sentences;
}

}  // namespace batteryrul::assessment
