#include "batteryrul/sweep/results.h"

#include <fstream>
#include <set>
#include <sstream>

#include "assessment/replay/replay.h"
#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/experiment/score_table.h"
#include "experiment/results/comparison.h"
#include "job_names.h"

namespace batteryrul::sweep {
namespace {

/// A measure's value for the model, then for each baseline.
using Figures = std::vector<std::pair<std::string, double>>;

using experiment::higher_is_better;

/// Whether `a` is better. A figure that could not be had is the worst of all.
bool beats(double a, double b, const std::string& measure) {
  return !std::isnan(a) && (std::isnan(b) || (higher_is_better(measure) ? a > b : a < b));
}

struct Spread {
  double median = NAN;
  double lowest = NAN;
  double highest = NAN;
};

Spread spread_of(const std::vector<Figures>& seeds, size_t predictor, const std::string& measure) {
  std::vector<double> values;
  values.reserve(seeds.size());
  for (const Figures& figures : seeds) values.push_back(figures[predictor].second);
  std::ranges::sort(values, [&](double a, double b) { return beats(a, b, measure); });
  const double middle = (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
  return higher_is_better(measure) ? Spread{middle, values.back(), values.front()}
                                   : Spread{middle, values.front(), values.back()};
}

/// Three digits, counted from the first that is not a 9 in a figure such as 0.99985.
std::string figure_text(const tables::Field& field) {
  const double value = std::get<double>(field);
  if (std::isnan(value)) return "none";
  const int nines = value > 0.9 && value < 1 ? std::min(5.0, -std::log10(1 - value)) : 0;
  return rounded_text(value, std::max(3, nines + 2));
}

std::string cause_in_log(const std::filesystem::path& log) {
  std::ifstream lines(log);
  if (!lines) return "it has not run";
  std::string cause = "it has not finished";
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("error: ")) cause = line.substr(line.find(' ') + 1);
  }
  return concat(cause, " (", log.string(), ")");
}

class Gatherer {
 public:
  Gatherer(const Sweep& sweep, std::filesystem::path folder)
      : sweep_(sweep), folder_(std::move(folder)), names_(folder_) {}

  tables::Row row(const Experiment& of, size_t variant, const std::string& cells,
                  const std::string& measure) {
    std::vector<Figures> seeds;
    std::string protocol;
    for (const int64_t seed : sweep_.seeds) {
      if (auto figures = mean_figures(of, variant, seed, cells, measure, protocol))
        seeds.push_back(std::move(*figures));
    }
    const Spread ours = seeds.empty() ? Spread{} : spread_of(seeds, 0, measure);
    std::pair<std::string, double> naive = {"", NAN};
    std::vector<std::string> every_naive;
    for (size_t i = 1; !seeds.empty() && i < seeds.front().size(); ++i) {
      const double value = spread_of(seeds, i, measure).median;
      if (beats(value, naive.second, measure)) naive = {seeds.front()[i].first, value};
      if (!std::isnan(value))
        every_naive.push_back(concat(figure_text(value), " ", seeds.front()[i].first));
    }
    const std::string label =
        of.joins_variants ? concat("mean of ", of.variants.size()) : of.variants[variant].label;
    const auto found = sweep_.published.find({of.name, label, cells, measure});
    const PublishedFigure paper =
        found != sweep_.published.end() ? found->second : PublishedFigure{NAN};
    const bool judged =
        !std::isnan(paper.value) && !sweep_.quick && seeds.size() == sweep_.seeds.size();
    const char* if_reached = protocol.ends_with(experiment::kLeakMark) ? "by a leak" : "yes";
    const char* reached = !judged                                    ? ""
                          : beats(paper.value, ours.median, measure) ? "no"
                                                                     : if_reached;
    const auto untrained = of.variants[variant].untrained
                               ? mean_figures(of, variant, std::nullopt, cells, measure, protocol)
                               : std::nullopt;
    return {of.name,
            label,
            protocol,
            cells,
            measure,
            paper.value,
            ours.median,
            ours.lowest,
            ours.highest,
            int64_t{std::ssize(seeds)},
            naive.first,
            naive.second,
            reached,
            sweep_.quick ? "quick" : "full",
            paper.source,
            join(every_naive),
            untrained ? untrained->front().second : NAN};
  }

  std::vector<std::string> failures;

 private:
  /// Over the terms of a mean, of which a plain experiment has one. No seed stands for the
  /// network before training.
  std::optional<Figures> mean_figures(const Experiment& of, size_t variant,
                                      std::optional<int64_t> seed, const std::string& cells,
                                      const std::string& measure, std::string& protocol) {
    const auto terms = of.mean_of.empty() ? decltype(of.mean_of){{of.name, cells}} : of.mean_of;
    const size_t variants = of.joins_variants ? of.variants.size() : 1;
    Figures sums;
    for (size_t term = 0; term < terms.size() * variants; ++term) {
      const auto& [name, own_cells] = terms[term / variants];
      const tables::Table* table =
          scores(*std::ranges::find(sweep_.experiments, name, &Experiment::name),
                 variant + term % variants, seed, own_cells);
      if (table == nullptr) return std::nullopt;
      const size_t column = table->place_of(measure);
      size_t predictor = 0;
      for (const tables::Row& row : table->rows) {
        const auto text = [&](const char* key) {
          return std::get<std::string>(row[table->place_of(key)]);
        };
        if (text("split") != eval::name_of(eval::Split::kTest)) continue;
        if (predictor == sums.size()) sums.emplace_back(text("model"), 0);
        sums[predictor++].second += std::get<double>(row[column]) / (terms.size() * variants);
        protocol = text("protocol");
      }
    }
    return sums.empty() ? std::nullopt : std::optional(sums);
  }

  /// Nothing if the job failed, which is noted once.
  const tables::Table* scores(const Experiment& of, size_t variant, std::optional<int64_t> seed,
                              const std::string& cells) {
    const Variant& own = of.variants[variant];
    if (!seed && !own.untrained) return nullptr;
    const Job job =
        seed ? names_.job_of(own, *seed) : names_.untrained_job_of(own, sweep_.seeds.front());
    const auto known = tables_.find({job.name + join(of.replayed), cells});
    if (known != tables_.end()) return &known->second;
    const bool finished = job.is_finished(folder_);
    // A job that is finished can still lack the cells, which fails only their rows.
    const std::string fault = finished ? job.name + cells : job.name;
    if (failed_.contains(fault)) return nullptr;
    try {
      if (!finished) throw InputError(cause_in_log(folder_ / job.log()));
      const experiment::Run run(folder_ / job.run());
      if (!of.replayed.empty()) return replayed(run, job.name + join(of.replayed), of, cells);
      experiment::Scoring scoring;
      if (cells != kAllCells) scoring.cells = {cells};
      experiment::ScoreTable table({});
      table.add(job.name, run, run.scores(scoring), /*on_new_data=*/false);
      return &(tables_[{job.name, cells}] = table.table());
    } catch (const InputError& error) {
      failed_.insert(fault);
      failures.push_back(concat(sweep_.name, ", ", of.name, ", ", of.variants[variant].label,
                                seed ? concat(", seed ", *seed) : ", untrained", ": ",
                                error.what()));
      return nullptr;
    }
  }

  /// One replay gives the tables of all its sets, which are kept under `key`.
  const tables::Table* replayed(const experiment::Run& run, const std::string& key,
                                const Experiment& of, const std::string& set) {
    if (!tables_.contains({key, kAllCells})) {
      // The job's log has the warnings about the data already.
      const log::Hush hush;
      log::set_level(log::Level::kError);
      const experiment::Config& config = run.config();
      // Only a life that a record shows is a truth to score by.
      const tables::Table all =
          assessment::replay(run,
                             {.paths = {config.paths.begin(), config.paths.end()},
                              .reading = {{"labs", config.origin.labs}, {"eol_at_stop", false}}},
                             {}, {.sets = of.replayed, .by_set = true});
      for (const tables::Row& row : all.rows) {
        tables::Table& own = tables_[{key, std::get<std::string>(row[all.place_of("set")])}];
        own.columns = all.columns;
        own.rows.push_back(row);
      }
    }
    if (!tables_.contains({key, set}))
      throw InputError("no replayed set is named ", in_quotes(set));
    return &tables_.at({key, set});
  }

  const Sweep& sweep_;
  std::filesystem::path folder_;
  JobNames names_;
  std::map<std::pair<std::string, std::string>, tables::Table> tables_;
  std::set<std::string> failed_;
};

}  // namespace

Results Results::gather(const Sweep& sweep, const std::filesystem::path& folder) {
  Results results{{{"experiment", "variant", "protocol", "cells", "measure", "paper", "ours",
                    "lowest", "highest", "seeds", "best_naive", "best_naive_value", "reached",
                    "mode", "source", "every_naive", "untrained"}}};
  std::vector<tables::Row>& rows = results.table.rows;
  Gatherer gatherer(sweep, folder);
  for (const Experiment& each : sweep.experiments) {
    for (const std::string& cells : each.cells) {
      for (const std::string& measure : each.measures) {
        const int64_t variants = each.joins_variants ? 1 : std::ssize(each.variants);
        for (int64_t variant = 0; variant < variants; ++variant)
          rows.push_back(gatherer.row(each, variant, cells, measure));
        if (!sweep.rank) continue;
        std::stable_sort(
            rows.end() - variants, rows.end(),
            [&, ours = results.table.place_of("ours")](const tables::Row& a, const tables::Row& b) {
              return beats(std::get<double>(a[ours]), std::get<double>(b[ours]), measure);
            });
      }
    }
  }
  results.failures = std::move(gatherer.failures);
  results.shows_every_naive = sweep.every_naive;
  return results;
}

tables::Table Results::for_people() const {
  tables::Table shown{{"experiment", "variant", "protocol", "cells", "measure", "paper",
                       "ours (range)", "untrained", shows_every_naive ? "naive" : "best naive",
                       "reached"}};
  for (const tables::Row& row : table.rows) {
    const auto at = [&](const char* column) -> const tables::Field& {
      return row[table.place_of(column)];
    };
    const int64_t seeds = std::get<int64_t>(at("seeds"));
    std::string ours = seeds == 0 ? "failed" : figure_text(at("ours"));
    if (seeds > 1)
      ours += concat(" (", figure_text(at("lowest")), " to ", figure_text(at("highest")), ")");
    const auto& naive = std::get<std::string>(at("best_naive"));
    const double paper = std::get<double>(at("paper"));
    shown.rows.push_back(
        {at("experiment"), at("variant"), at("protocol"), at("cells"), at("measure"),
         std::isnan(paper) ? "" : exact_text(paper), ours,
         std::isnan(std::get<double>(at("untrained"))) ? "" : figure_text(at("untrained")),
         shows_every_naive ? std::get<std::string>(at("every_naive"))
         : naive.empty()   ? ""
                           : concat(figure_text(at("best_naive_value")), " ", naive),
         at("reached")});
  }
  std::vector<std::string> telling = shown.columns;
  std::erase_if(telling, [&](const std::string& column) {
    return std::ranges::all_of(shown.rows, [&](const tables::Row& row) {
      const auto& text = std::get<std::string>(row[shown.place_of(column)]);
      return text.empty() || (column == "cells" && text == kAllCells);
    });
  });
  return shown.with_columns(telling);
}

tables::Table Results::to_publish() const {
  tables::Table shown = for_people();
  shown.best.emplace();
  const tables::Table contests = table.with_columns({"experiment", "protocol", "cells", "measure"});
  const auto ours = [&](size_t row) {
    return std::get<double>(table.rows[row][table.place_of("ours")]);
  };
  std::map<tables::Row, size_t> winners;
  for (size_t row = 0; row < table.rows.size(); ++row) {
    size_t& winner = winners.try_emplace(contests.rows[row], row).first->second;
    if (beats(ours(row), ours(winner), std::get<std::string>(contests.rows[row].back())))
      winner = row;
  }
  for (const auto& [contest, row] : winners) {
    if (!std::isnan(ours(row))) shown.best->emplace(row, "ours (range)");
  }
  return shown;
}

std::string heading_of(const Sweep& sweep) {
  return sweep.title +
         (sweep.quick ? " (QUICK RUN of a few epochs: these figures are no results)" : "");
}

std::string markdown_of(const Sweep& sweep, const Results& results) {
  std::ostringstream out;
  out << "## " << tables::markdown_text(heading_of(sweep)) << "\n\n";
  for (const std::string& paragraph : sweep.about)
    out << tables::markdown_text(paragraph) << "\n\n";
  tables::write_table(out, results.for_people(), tables::Format::kMarkdown);
  std::vector<std::string> seeds;
  for (const int64_t seed : sweep.seeds) seeds.push_back(std::to_string(seed));
  out << "\nSeeds: " << join(seeds) << ".";
  if (!results.failures.empty())
    out << " **" << counted(std::ssize(results.failures), "job")
        << " gave no result, so rows lack seeds.**";
  return out.str() + "\n";
}

std::string markdown_preface() {
  return "# Results\n\nWritten by `batteryrul sweep`. Ours is the median over the seeds, on test "
         "data, with "
         "its range. The best naive baseline is the one with the best median, fitted on the same "
         "windows. Untrained is the score of the same network before any training, with the first "
         "seed. "
         "A figure is reached if our median is at least as good as the paper's.\n";
}

}  // namespace batteryrul::sweep
