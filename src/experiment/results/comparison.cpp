#include "comparison.h"

#include <iomanip>

#include "batteryrul/core/error.h"
#include "paired_difference.h"

namespace batteryrul::experiment {
namespace {

/// One row: a model or a naive answer, with a run for each seed.
struct Contender {
  std::string question;
  std::string model;
  std::string settings;
  std::vector<Entrant> entrants;

  bool is_model() const { return entrants.front().is_model; }
  /// Many settings say less than the name of a run that has them.
  std::string brief() const {
    constexpr size_t kLongest = 50;
    return settings.size() <= kLongest ? settings : "as " + entrants.front().run->name;
  }
  std::string name() const { return settings.empty() ? model : concat(model, " (", brief(), ")"); }
  std::string protocol() const {
    const tables::Table& scores = entrants.front().run->scores;
    return std::get<std::string>(scores.rows[0][scores.place_of("protocol")]);
  }

  bool is_named(const std::string& word) const {
    const auto is_run = [&](const Entrant& entrant) { return entrant.run->name == word; };
    return word == name() || (is_model() && std::ranges::any_of(entrants, is_run));
  }

  bool answers_to(const std::string& word) const {
    const auto is_run = [&](const Entrant& entrant) {
      const std::filesystem::path folder =
          (std::filesystem::path(entrant.run->name) / "").parent_path();
      return is_model() && (folder == (std::filesystem::path(word) / "").parent_path() ||
                            folder.filename() == word);
    };
    return word == model || word == name() ||
           (" " + settings + " ").find(" " + word + " ") != std::string::npos ||
           std::ranges::any_of(entrants, is_run);
  }
};

/// A seed counts once, so a copy of a run adds nothing. Runs with other inputs have another ridge,
/// and the best of them stands, as the hardest to beat.
void add_to(Contender& contender, const Entrant& entrant) {
  const auto same = std::ranges::find_if(contender.entrants, [&](const Entrant& other) {
    return other.run->tested_on == entrant.run->tested_on && other.run->seed == entrant.run->seed;
  });
  if (same == contender.entrants.end()) return contender.entrants.push_back(entrant);
  if (!entrant.is_model && entrant.figure("mae") < same->figure("mae")) *same = entrant;
}

/// Question by question, the models and then the naive answers.
std::vector<Contender> contenders_of(std::span<const ScoredRun> runs) {
  const std::vector<std::string> settings = telling_settings(runs);
  std::vector<Contender> all;
  std::map<std::string, size_t> questions;
  for (size_t i = 0; i < runs.size(); ++i) {
    const ScoredRun& run = runs[i];
    if (run.scores.rows.empty())
      throw InputError(run.name, ": has no test to sum up, as its split.test is 0");
    const std::string& question = run.question;
    questions.try_emplace(question, questions.size());
    for (const tables::Row& row : run.scores.rows) {
      const auto text = [&](const char* column) {
        return std::get<std::string>(row[run.scores.place_of(column)]);
      };
      const Entrant entrant{&run, text("model"), text("role") == "model"};
      if (text("cell") != "all" || (!entrant.is_model && std::isnan(entrant.figure("mae"))))
        continue;
      const bool is_labelled = entrant.is_model && !run.label.empty();
      const Contender made{question,
                           is_labelled ? run.label : entrant.predictor,
                           entrant.is_model && !is_labelled ? settings[i] : "",
                           {entrant}};
      const auto known = std::ranges::find_if(all, [&](const Contender& other) {
        return other.question == question && other.model == made.model &&
               other.settings == made.settings && other.is_model() == entrant.is_model;
      });
      if (known == all.end()) {
        all.push_back(made);
      } else {
        add_to(*known, entrant);
      }
    }
  }
  std::ranges::stable_sort(all, {}, [&](const Contender& each) {
    return std::pair(questions.at(each.question), !each.is_model());
  });
  return all;
}

/// For each question that has one, the row that `against` names. A model comes before a naive
/// answer of its name, and a whole name before a part of one.
std::map<std::string, const Contender*> references_in(const std::vector<Contender>& all,
                                                      const std::string& against) {
  std::map<std::string, const Contender*> found;
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const Contender& each : all) names.push_back(each.name());
  for (const Contender& each : all) {
    if (!against.empty() && each.is_named(against)) found.try_emplace(each.question, &each);
  }
  for (const Contender& each : all) {
    if (against.empty() || !each.answers_to(against)) continue;
    const Contender& first = *found.try_emplace(each.question, &each).first->second;
    if (&first == &each || first.is_named(against) || !each.is_model()) continue;
    throw InputError("--against ", in_quotes(against), " fits both ", first.name(), " and ",
                     each.name(), "; give one of its settings, or one of its runs");
  }
  if (found.empty() && !against.empty())
    throw InputError("--against ", in_quotes(against), " is no row; did you mean ",
                     nearest(against, names), "? The rows are ", join_some(names, 24));
  return found;
}

std::vector<std::string> main_measures(std::span<const ScoredRun> runs) {
  std::vector<std::string> names = {"mae", "rmse"};
  for (const char* name : {"life_error", "rul_error"}) {
    if (std::ranges::any_of(
            runs, [&](const ScoredRun& run) { return std::ranges::count(run.measures, name) > 0; }))
      names.emplace_back(name);
  }
  return names;
}

/// The mean, and the standard deviation of a sample.
std::pair<double, double> over_seeds(const Contender& contender, const std::string& measure) {
  std::vector<double> figures;
  for (const Entrant& entrant : contender.entrants) figures.push_back(entrant.figure(measure));
  const auto count = static_cast<double>(figures.size());
  return {mean(figures),
          count > 1 ? standard_deviation(figures) * std::sqrt(count / (count - 1)) : NAN};
}

/// To the second digit of the spread, and to no more than six digits.
std::string text_to_suit(double value, double spread, double size) {
  if (!std::isfinite(value)) return "";
  if (!(spread > 1e-12 * std::abs(size)) || size == 0) return rounded_text(value);
  const auto magnitude = [](double x) {
    return static_cast<int>(std::floor(std::log10(std::abs(x))));
  };
  return concat(
      std::fixed,
      std::setprecision(std::max(0, std::min(1 - magnitude(spread), 5 - magnitude(size)))), value);
}

std::string spread_text(double value, double deviation) {
  const std::string text = text_to_suit(value, deviation, value);
  return std::isnan(deviation)
             ? text
             : concat(text, " ± ", deviation > 0 ? text_to_suit(deviation, deviation, value) : "0");
}

std::string interval_text(const PairedDifference& difference) {
  const auto text = [&](double value) {
    return text_to_suit(value, (difference.upper - difference.lower) / 2, difference.mean);
  };
  return text(difference.mean) +
         (std::isnan(difference.lower)
              ? ""
              : concat(" (", text(difference.lower), " to ", text(difference.upper), ")"));
}

std::string sentence_on(const Contender& own, const Contender& reference,
                        const std::string& measure, const PairedDifference& difference) {
  if (difference.pairs == 0) {
    return concat(own.name(), " and ", reference.name(), " have no ", measure,
                  " on the same test data, so they cannot be paired; train them with the same "
                  "seeds, or one split.seed.");
  }
  const bool is_coverage = measure.ends_with("coverage");
  const char* better = is_coverage ? "higher" : "better";
  const char* worse = is_coverage ? "lower" : "worse";
  const std::string facts =
      concat(own.name(), " against ", reference.name(), ": its ", measure, " differs by ",
             interval_text(difference), ", and is ", better, " in ", difference.wins, " of ",
             counted(difference.pairs, "pair"), " of runs. ");
  if (std::isnan(difference.lower))
    return facts + "One test cell cannot show whether that is real.";
  const std::string basis = concat(
      " (", 100 * kDifferenceLevel, "% interval, ", counted(difference.cells, "test cell"),
      difference.pairs == 1 && own.is_model() ? ", and one seed, whose luck is not in it" : "",
      ").");
  if (difference.lower <= 0 && difference.upper >= 0) return facts + "That could be chance" + basis;
  return facts + "It is really " +
         ((difference.mean > 0) == higher_is_better(measure) ? better : worse) + basis;
}

/// Text in place of each measure's columns, and only the other columns that say something.
tables::Table for_people(const tables::Table& exact, const std::vector<std::string>& measures,
                         bool has_differences) {
  tables::Table shown = exact;
  std::vector<std::string> columns = {"model", "settings", "protocol", "runs"};
  for (const std::string& measure : measures) {
    const size_t first = shown.place_of(measure);
    for (tables::Row& row : shown.rows) {
      const auto at = [&](size_t offset) { return std::get<double>(row[first + offset]); };
      if (has_differences) row[first + 2] = interval_text({at(2), at(3), at(4)});
      row[first] = spread_text(at(0), at(1));
    }
    columns.push_back(measure);
  }
  // Those of the first measure, as more would not fit a page.
  if (has_differences) columns.push_back(measures.front() + "_difference");
  const size_t protocol = shown.place_of("protocol");
  const bool is_plain = std::ranges::all_of(shown.rows, [&](const tables::Row& row) {
    return row[protocol] == shown.rows[0][protocol] &&
           !std::get<std::string>(row[protocol]).ends_with(kLeakMark);
  });
  if (is_plain) std::erase(columns, "protocol");
  return shown.with_columns(columns).without_empty_columns();
}

}  // namespace

bool Comparison::has_row(std::span<const ScoredRun> runs, const std::string& against) {
  return std::ranges::any_of(contenders_of(runs),
                             [&](const Contender& each) { return each.answers_to(against); });
}

Comparison Comparison::of(std::span<const ScoredRun> runs, const Comparing& options) {
  check_measures(options.measures, runs);
  const std::vector<std::string> measures =
      options.measures.empty() ? main_measures(runs) : options.measures;
  const std::vector<Contender> contenders = contenders_of(runs);
  const auto references = references_in(contenders, options.against);
  Comparison made{{{"question", "model", "settings", "role", "protocol", "runs"}}};
  tables::Table& table = made.table;
  for (const std::string& measure : measures) {
    for (const char* end : {"", "_sd"}) table.columns.push_back(measure + end);
    if (references.empty()) continue;
    for (const char* end : {"", "_lower", "_upper"})
      table.columns.push_back(measure + "_difference" + end);
  }
  for (const Contender& each : contenders) {
    const bool has_namesake = std::ranges::any_of(contenders, [&](const Contender& other) {
      return other.is_model() && !each.is_model() && other.model == each.model;
    });
    const std::string settings = !options.rounded ? each.settings
                                 : has_namesake   ? "naive"
                                                  : each.brief();
    tables::Row& row = table.rows.emplace_back(
        tables::Row{each.question, each.model, settings, each.is_model() ? "model" : "baseline",
                    each.protocol(), int64_t{std::ssize(each.entrants)}});
    const auto reference = references.find(each.question);
    const bool is_compared = reference != references.end() && reference->second != &each;
    for (const std::string& measure : measures) {
      const auto [figure, deviation] = over_seeds(each, measure);
      row.insert(row.end(), {figure, deviation});
      if (references.empty()) continue;
      const auto difference =
          is_compared ? PairedDifference::of(each.entrants, reference->second->entrants, measure)
                      : PairedDifference{};
      row.insert(row.end(), {difference.mean, difference.lower, difference.upper});
      if (measure != measures.front() || !each.is_model()) continue;
      if (is_compared)
        made.sentences.push_back(sentence_on(each, *reference->second, measure, difference));
      if (reference == references.end())
        made.sentences.push_back(
            each.name() +
            " has other data, labels or targets, or another kind of split, so it is not compared.");
    }
  }
  mark_best(table, measures, {"question"});
  table = options.rounded ? for_people(table, measures, !references.empty())
                          : table.with_columns({table.columns.begin() + 1, table.columns.end()});
  return made;
}

}  // namespace batteryrul::experiment
