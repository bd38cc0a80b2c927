#include "test_page.h"

#include <ctime>
#include <iomanip>

#include "test_charts.h"

namespace batteryrul::html {
namespace {

std::string today() {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  localtime_r(&now, &local);
  return concat(std::put_time(&local, "%Y-%m-%d"));
}

/// A page is passed on, so it names files without the folders above them.
std::string names_of(const std::vector<std::filesystem::path>& paths) {
  std::vector<std::string> names;
  names.reserve(paths.size());
  for (const std::filesystem::path& path : paths)
    names.push_back(
        (std::filesystem::absolute(path) / "").lexically_normal().parent_path().filename());
  return names.empty() ? "a table" : join_some(names, 4);
}

std::string circumstances(const TestView& view) {
  const experiment::NewData& data = view.data;
  std::string words = concat(today(), ". The data is in ", names_of(data.paths));
  if (data.reading.contains("conditions"))
    words +=
        ", with the conditions in " + names_of({data.reading["conditions"].get<std::string>()});
  if (!data.like.empty()) words += ", compared with " + names_of(data.like);
  words += ". " + view.test.end_of_life_in_words();
  words += concat(" Brackets hold ", rounded_text(100 * view.test.level()), "% intervals.");
  if (view.test.predictor().spent_cells().empty())
    words +=
        " Each cell was seen alone, so a knee cannot be seen coming, and early intervals are wide.";
  return text_element("p class=quiet", words);
}

std::string plain_table(const tables::Table& table) {
  const bool has_notes = !table.columns.empty() && table.columns.back() == "note";
  return element("div class=cells",
                 element(has_notes ? "div class=noted" : "div", table_of(table)));
}

std::string paragraphs(const std::vector<std::string>& sentences, const char* tag) {
  std::string all;
  for (const std::string& sentence : sentences) all += text_element(tag, sentence);
  return all;
}

std::string cell_list(const TestView& view, size_t most) {
  tables::Table table = assessment::cells_for_people(view.test, view.changes);
  const size_t cells = table.rows.size();
  table.rows.resize(std::min(most, cells));
  return text_element(
             "p class=quiet",
             concat(view.test.options().spec ? "First come the running cells that can be stopped, "
                                               "then those that end soonest"
                                             : "First come the running cells that end soonest",
                    cells > most ? concat(": ", most, " cells of ", cells) : "", ".")) +
         plain_table(table);
}

}  // namespace

std::string warnings_in(const std::vector<std::string>& warnings) {
  return list_of(warnings, "ul class=limits");
}

std::string test_markup(const TestView& view, size_t most) {
  const TestCharts drawn(view.test, most);
  std::string markup = circumstances(view) + paragraphs(view.summary, "p class=lead");
  if (!view.warnings.empty())
    markup += text_element(
        "p class=warned",
        concat("Mind the ", counted(std::ssize(view.warnings), "warning"), " below the picture."));
  markup += drawn.all_cells() + section("Warnings", warnings_in(view.warnings));
  if (view.explanation != nullptr) {
    markup += section("What one answer leans on", paragraphs(view.explanation->summary, "p") +
                                                      plain_table(view.explanation->table));
  }
  if (view.groups != nullptr)
    markup += section("Groups", plain_table(view.groups->for_people()) + charts(drawn.survival()));
  return markup + section("Life against each condition", charts(drawn.lives_by_condition())) +
         section("Cells", cell_list(view, most) + drawn.each_cell());
}

std::string test_document(const std::string& markup) {
  const char* title = "How long these cells will last";
  return document(title, text_element("h1", title) + markup);
}

}  // namespace batteryrul::html
