#include "batteryrul/html/page.h"

#include "batteryrul/charts/markup.h"
#include "batteryrul/core/error.h"
#include "batteryrul/experiment/score_table.h"
#include "experiment/results/comparison.h"
#include "figures.h"
#include "outlook.h"
#include "run_families.h"
#include "sections.h"
#include "test_page.h"

namespace batteryrul::html {
namespace {

constexpr size_t kMostRunsOfAPage = 80;
constexpr size_t kMostNotes = 200;
constexpr size_t kLongestSetting = 400;

/// Each run's content, under its name if there are several.
std::string for_each_run(std::span<const RunView> views,
                         const std::function<std::string(const RunView&)>& content) {
  std::string all;
  for (const RunView& view : views) {
    const std::string own = content(view);
    if (!own.empty()) all += (views.size() > 1 ? text_element("h3", view.name) : "") + own;
  }
  return all;
}

/// In as many tables as it takes to fit a page, each led by the columns that name a row.
std::string fitted_tables(const tables::Table& table) {
  constexpr size_t kMostMeasures = 8;
  const auto first = table.columns.begin() + table.place_of("n");
  const size_t count = table.columns.end() - first;
  const size_t parts = (count + kMostMeasures - 1) / kMostMeasures;
  std::string markup;
  for (size_t part = 0; part < parts; ++part) {
    std::vector<std::string> columns(table.columns.begin(), first);
    columns.insert(columns.end(), first + part * count / parts, first + (part + 1) * count / parts);
    markup += table_of(table.with_columns(columns));
  }
  return markup;
}

/// Seeds joined, and each other model against the first.
std::string summary(std::span<const experiment::ScoredRun> scored) {
  const auto comparison =
      experiment::Comparison::of(scored, {.against = scored.front().name, .rounded = true});
  return table_of(comparison.table) +
         text_element(
             "p class=quiet",
             "Runs that differ only in their seed are one row, with their mean and standard "
             "deviation. The difference is from the first row, on the same test data.") +
         list_of(comparison.sentences);
}

std::string metrics(std::span<const RunView> views, std::span<const experiment::ScoredRun> scored,
                    double level) {
  experiment::ScoreTable scores({});
  std::map<std::string, std::vector<std::string>> runs_by_limit;
  for (const RunView& view : views) {
    scores.add(view.name, view.run, view.scores, /*on_new_data=*/false);
    for (const std::string& limit : experiment::limits_of(view.run, view.scores, false, level))
      runs_by_limit[limit].push_back(view.name);
  }
  std::vector<std::string> limits;
  limits.reserve(runs_by_limit.size() + 1);
  for (const auto& [limit, names] : runs_by_limit)
    limits.push_back(concat(join_some(names), ": ", limit, "."));
  if (const std::string doubt = experiment::unequal_tests(scored); !doubt.empty())
    limits.push_back(doubt + ".");
  const tables::Table whole = scores.table();
  const auto part = [&](bool test) {
    tables::Table table = whole;
    std::erase_if(table.rows, [&](const tables::Row& row) {
      return (row[whole.place_of("split")] == tables::Field("test")) != test;
    });
    std::vector<std::string> columns = whole.columns;
    std::erase_if(columns, [&](const std::string& column) {
      return column == "cell" || (column == "run" && views.size() == 1) ||
             (test ? column == "split" : column.ends_with("coverage") || column.ends_with("width"));
    });
    return fitted_tables(table.with_columns(columns));
  };
  std::string key = concat(
      "Errors are in the target's unit, and mse in its square. coverage is the share of measured "
      "values within the ",
      rounded_text(100 * level), "% interval, and width its mean width.");
  if (whole.place_of("mape") < whole.columns.size()) {
    key +=
        " mape is in percent. alpha_lambda is the share of cells predicted within 20% halfway to "
        "end of life. "
        "prognostic_horizon is how many cycles before end of life the predictions come within 20% "
        "of the whole life, and stay. life_error, life_coverage and life_width are in percent, "
        "with errors and widths over the cell's whole life.";
  }
  std::string test = part(true) + text_element("p class=quiet", key);
  const auto is_tested = [](const RunView& view) { return view.shown == eval::Split::kTest; };
  if (views.size() > 1 && std::ranges::all_of(views, is_tested))
    test = summary(scored) +
           element("details class=more", "<summary>Each run, by every measure</summary>" + test);
  return test + list_of(limits, "ul class=limits") +
         element("details class=more",
                 "<summary>On training and validation data</summary>" + part(false));
}

std::string notes(const RunView& view) {
  const experiment::Manifest& manifest = view.run.manifest();
  std::vector<std::string> files;
  for (const experiment::DataFile& file : manifest.data)
    files.push_back(std::filesystem::path(file.path).filename());
  std::vector<std::string> items = {
      concat("read ", counted(std::ssize(files), "file"), ": ", join_some(files))};
  items.insert(items.end(), manifest.notes.begin(),
               manifest.notes.begin() + std::min(manifest.notes.size(), kMostNotes));
  if (manifest.notes.size() > kMostNotes) items.emplace_back("manifest.json has more");
  return list_of(items);
}

std::string setting_text(const Json& value) {
  if (value.is_null()) return "";
  const std::string text = value.is_string()
                               ? value.get<std::string>()
                               : value.dump(-1, ' ', false, Json::error_handler_t::replace);
  return value.is_array() && text.size() > kLongestSetting ? counted(std::ssize(value), "value")
                                                           : text;
}

/// A column for each colour, with every value that its runs have. With several, the keys at which
/// they differ come first.
std::string configs(std::span<const RunView> views) {
  std::vector<std::string> columns = {"key"};
  std::map<std::string, size_t> places;
  for (const RunView& view : views) {
    if (places.try_emplace(view.colour, places.size()).second) columns.push_back(view.label);
  }
  Json by_key = Json::object();
  for (const RunView& view : views) {
    for (const auto& [name, options] : view.run.config().resolved.items()) {
      for (const auto& [key, value] : options.items()) {
        Json& row = by_key[concat(name, ".", key)];
        if (row.is_null()) row = std::vector<std::vector<std::string>>(places.size());
        Json& known = row[places.at(view.colour)];
        if (const Json text = setting_text(value);
            std::count(known.begin(), known.end(), text) == 0)
          known.push_back(text);
      }
    }
  }
  std::array<tables::Table, 2> tables = {tables::Table{columns}, tables::Table{columns}};
  for (const auto& [key, values] : by_key.items()) {
    std::vector<std::string> texts;
    for (const Json& own : values) texts.push_back(join(own.get<std::vector<std::string>>()));
    const bool same =
        values[0].size() <= 1 && std::ranges::count(texts, texts.front()) == std::ssize(texts);
    if (same && texts.front().empty()) continue;
    tables::Row& row = tables[same ? 1 : 0].rows.emplace_back(tables::Row{key});
    row.insert(row.end(), texts.begin(), texts.end());
  }
  tables[1] = tables[1].with_columns({columns[0], columns[1]});
  tables[1].columns[1] = "value";
  if (tables[0].rows.empty()) return element("div class=columns", table_of(tables[1]));
  return element("div class=wrapping", table_of(tables[0])) +
         text_element("h3", "The same in all") + element("div class=columns", table_of(tables[1]));
}

}  // namespace

std::string page(const PageRequest& request) {
  if (request.runs.empty() && request.running_cells) {
    const auto run = experiment::Run::to_predict_with(experiment::kPretrainedRun);
    return test_document(outlook(run, request, kMostCells));
  }
  if (request.runs.empty() || request.runs.size() > kMostRunsOfAPage)
    throw InputError("a report takes 1 to ", kMostRunsOfAPage, " runs, and not ",
                     request.runs.size());
  std::vector<RunView> views;
  views.reserve(request.runs.size());
  std::vector<experiment::ScoredRun> scored;
  for (const auto& folder : request.runs) {
    const RunView& view = views.emplace_back(folder, request.level);
    scored.emplace_back(view.name, view.run, view.scores, /*on_new_data=*/false);
  }
  colour_runs(views, scored);
  const size_t most_cells = kMostCells / views.size();

  std::set<std::string> sketched;
  std::string data;
  for (const RunView& view : views) {
    const experiment::ScoredRun& own = scored[&view - views.data()];
    if (!leads_its_family(view, views) ||
        !sketched.insert(own.question + own.tested_on + join(view.task().inputs())).second)
      continue;
    const auto overview = view.run.overview();
    data += overview ? fade_curves(view, *overview, most_cells) + curve_changes(view, *overview) +
                           correlations(view, *overview)
                     : text_element(
                           "p", view.name + " is of format 1, which holds no sketch of its data.");
  }
  std::string body = "<h1>Battery life report</h1>" + introduce_runs(views, scored);
  if (request.running_cells) {
    body += section("Running cells", for_each_run(views, [&](const RunView& view) {
                      return outlook(view.run, request, most_cells);
                    }));
  }
  body += section("Metrics on test data", metrics(views, scored, request.level));
  body += section("Predictions for each cell", cell_panels(views, request.level, kMostCells));
  body += section("Errors and learning",
                  charts(errors_over_life(views) + errors_by_step(views) + learning_curves(views)));
  body += section("The data", charts(data));
  body += section("Notes on the data",
                  std::ranges::all_of(
                      views, [&](const RunView& view) { return notes(view) == notes(views[0]); })
                      ? notes(views[0])
                      : for_each_run(views, notes));
  body += section("Config", configs(views));
  return document("Battery life report: " + views.front().name, body);
}

}  // namespace batteryrul::html
