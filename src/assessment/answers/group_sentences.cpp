#include "group_sentences.h"

#include "wording.h"

namespace batteryrul::assessment {
namespace {

using OfGroup = GroupComparison::OfGroup;

constexpr size_t kMostSentences = 5;

std::string adjustment_in_words(const GroupComparison& comparison) {
  constexpr size_t kMostNamed = 6;
  const std::vector<std::string>& names = comparison.adjusted_for;
  if (names.empty()) return "";
  return ", adjusted for " +
         (names.size() > kMostNamed ? join_some(names, kMostNamed) : list_in_words(names));
}

bool differs_in_soh(const OfGroup& group) {
  return group.soh_difference.lower > 0 || group.soh_difference.upper < 0;
}

std::string life_difference_in_words(const RunningTest& test, const GroupComparison& comparison,
                                     size_t index) {
  const OfGroup& group = comparison.groups[index];
  const std::string& own = test.groups()[index].name;
  const std::string& control = test.groups()[test.control()].name;
  if (!group.confounders.empty()) {
    return concat("No claim is made on ", own, " against ", control, ": ",
                  list_in_words(test.group_columns()), " and ", list_in_words(group.confounders),
                  " cannot be told apart, as they change together.");
  }
  if (const auto& crossover = group.crossover) {
    const auto& [levels, ratios] = *crossover;
    return concat("Which of ", own, " and ", control, " lasts longer depends on ", levels[0].name,
                  ": the former lasts ", range_in_words(ratios[0], ratio_in_words),
                  " times as long at ", levels[0].text, ", but ",
                  range_in_words(ratios[1], ratio_in_words), " times at ", levels[1].text, ".");
  }
  const Range& ratio = group.ratio;
  if (std::isnan(ratio.lower) && std::isnan(ratio.upper))
    return concat("Too few lives are known to tell whether ", own, " differs from ", control, ".");
  const std::string times =
      range_in_words(ratio, ratio_in_words) + " times as long" + adjustment_in_words(comparison);
  if (!(ratio.lower > 1 || ratio.upper < 1))
    return concat("No difference in life is shown between ", own, " and ", control,
                  ": the former lasts ", times, ".");
  return concat("Cells of ", own, ratio.lower > 1 ? " outlast" : " end before", " those of ",
                control, ": they last ", times, ".",
                group.unshared_blocks.empty()
                    ? ""
                    : " The two also differ in " + list_in_words(group.unshared_blocks) +
                          ", which may be the cause.");
}

std::string soh_difference_in_words(const RunningTest& test, const GroupComparison& comparison,
                                    size_t index) {
  const Range& gap = comparison.groups[index].soh_difference;
  const auto in_points = [](double share) {
    return concat(std::fixed, std::setprecision(1), 100 * share);
  };
  return concat(
      "At ", age_in_words(comparison.common_age), " ", test.unit(), ", the measured SOH of ",
      test.groups()[index].name, " is already ",
      range_in_words(gap.value > 0 ? gap : Range{-gap.value, -gap.upper, -gap.lower}, in_points),
      " points ", gap.value > 0 ? "above" : "below", " that of ",
      test.groups()[test.control()].name, ".");
}

std::vector<std::string> counts_in_words(const RunningTest& test,
                                         const GroupComparison& comparison) {
  const auto count = [&](const auto& holds) {
    return std::ranges::count_if(comparison.groups, holds);
  };
  const std::string& control = test.groups()[test.control()].name;
  std::vector<std::string> sentences = {
      concat("Of the other ", comparison.groups.size() - 1, " groups, the test shows ",
             count([](const OfGroup& each) { return each.ratio.lower > 1; }), " to outlast ",
             control, ", and ", count([](const OfGroup& each) { return each.ratio.upper < 1; }),
             " to end before it", adjustment_in_words(comparison), ".")};
  if (const auto found = std::ranges::find_if(
          comparison.groups, [](const OfGroup& each) { return !each.confounders.empty(); });
      found != comparison.groups.end()) {
    sentences.push_back(concat(
        "On ", count([](const OfGroup& each) { return !each.confounders.empty(); }),
        " of them no claim is made: ", list_in_words(test.group_columns()), " and ",
        list_in_words(found->confounders), " cannot be told apart, as they change together."));
  }
  if (const int64_t differing = count(differs_in_soh)) {
    sentences.push_back(concat("At ", age_in_words(comparison.common_age), " ", test.unit(),
                               ", the measured SOH of ", counted(differing, "group"),
                               " already differs from that of ", control, "."));
  }
  return sentences;
}

std::vector<std::string> leaders_in_words(const RunningTest& test,
                                          const GroupComparison& comparison) {
  std::vector<size_t> leaders;
  for (size_t i = 0; i < comparison.groups.size(); ++i) {
    if (comparison.groups[i].is_leader) leaders.push_back(i);
  }
  const size_t tested = std::ranges::count(test.groups(), true, &Group::is_tested);
  if (leaders.empty() || tested < 3) return {};
  std::ranges::stable_sort(leaders, std::greater(),
                           [&](size_t i) { return std::fmax(comparison.groups[i].p_best, 0); });
  std::vector<std::string> names;
  for (const size_t i : leaders) {
    const double chance = comparison.groups[i].p_best;
    names.push_back(test.groups()[i].name +
                    (std::isnan(chance) ? "" : " (" + chance_in_words(chance) + ")"));
  }
  if (leaders.size() == 1)
    return {"The leader is " + test.groups()[leaders.front()].name +
            ", which is shown to outlast every other tested group."};
  if (leaders.size() == tested)
    return {"No group is shown to lead. The likeliest to last longest is " + names.front() + "."};
  return {concat(
      "The leaders, which no group is shown to outlast, are ",
      names.size() > kMostSentences ? join_some(names, kMostSentences) : list_in_words(names),
      ".")};
}

}  // namespace

std::vector<std::string> lives_in_words(const RunningTest& test, const GroupLives& lives) {
  if (std::isnan(lives.median.lower)) return {};
  std::string sentence =
      concat("The median life is ", range_in_words(lives.median), " ", test.unit());
  for (size_t i = 0; i < lives.b_lives.size(); ++i) {
    const Range& age = lives.b_lives[i];
    const double percent = test.options().b_life[i];
    if (std::isnan(age.lower)) continue;
    sentence += std::isnan(age.value)
                    ? concat(", and ", exact_text(100 - percent), "% of such cells last ")
                    : concat(", and ", exact_text(percent), "% of such cells end by ");
    sentence += range_in_words(age);
  }
  return {sentence + "."};
}

std::vector<std::string> comparison_in_words(const RunningTest& test,
                                             const GroupComparison& comparison, size_t group) {
  if (group == test.control()) return {};
  std::vector<std::string> sentences = {life_difference_in_words(test, comparison, group)};
  if (differs_in_soh(comparison.groups[group]))
    sentences.push_back(soh_difference_in_words(test, comparison, group));
  return sentences;
}

std::vector<std::string> comparisons_in_words(const RunningTest& test,
                                              const GroupComparison& comparison) {
  std::vector<std::string> sentences = leaders_in_words(test, comparison);
  const bool are_many = comparison.groups.size() > kMostSentences;
  if (are_many) std::ranges::move(counts_in_words(test, comparison), std::back_inserter(sentences));
  for (size_t group = 0; group < comparison.groups.size() && !are_many; ++group)
    std::ranges::move(comparison_in_words(test, comparison, group), std::back_inserter(sentences));
  return sentences;
}

std::string demonstration_in_words(const RunningTest& test, const GroupLives& lives) {
  using Result = Demonstration::Result;
  if (!lives.demonstration) return "";
  const auto [result, cells] = *lives.demonstration;
  if (result == Result::kShown) return "shown";
  if (result == Result::kRefuted) return "not shown: fewer last that long";
  if (result == Result::kUnlikely)
    return "not shown: the estimate is lower, so more cells are unlikely to help";
  if (result == Result::kNeedsAge) return "not shown: it needs more " + test.unit();
  return "not shown: it needs more cells, " +
         (cells > 0 ? concat("about ", cells, " in all") : "over a thousand");
}

std::vector<std::string> demonstrations_in_words(const RunningTest& test,
                                                 const std::vector<GroupLives>& lives) {
  const AssessOptions& options = test.options();
  if (!options.reliability) return {};
  const std::string claim = concat(" reliability of ", rounded_text(100 * *options.reliability),
                                   "% at ", exact_text(*options.spec), " ", test.unit(), ", with ",
                                   rounded_text(100 * options.confidence), "% confidence");
  std::vector<std::string> sentences;
  std::vector<std::string> shown;
  for (size_t i = 0; i < lives.size(); ++i) {
    if (!lives[i].demonstration) continue;
    const std::string& name = test.groups()[i].name;
    const std::string words = demonstration_in_words(test, lives[i]);
    sentences.push_back(
        concat(lives.size() > 1 ? "For " + name + ", a" : "A", claim, ", is ", words, "."));
    if (lives[i].demonstration->result == Demonstration::Result::kShown) shown.push_back(name);
  }
  if (sentences.size() <= kMostSentences) return sentences;
  return {concat("A", claim, ", is shown for ", shown.size(), " of ", sentences.size(), " groups",
                 shown.empty() ? "" : ": ", join_some(shown), ".")};
}

}  // namespace batteryrul::assessment
