#include "test_page.h"

#include <ctime>
#include <iomanip>

#include "survival_charts.h"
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
  if (view.test.predictor().spent_cells().empty() && !view.test.predictor().fleet().series.empty())
    words +=
        " Each cell was seen alone, so a knee cannot be seen coming, and early intervals are wide.";
  return text_element("p class=quiet", words);
}

/// Whoever reads a page runs no command, so clauses that name a flag or a command are left out.
std::string without_flags(std::string text) {
  for (size_t from = 0, at = 0;
       (at = std::min(text.find("--", from), text.find('`', from))) != std::string::npos;) {
    from = at + 1;
    const bool is_flag =
        text[at] == '`'
            ? text.compare(at, 8, "`inspect") == 0 || text.compare(at, 11, "`batteryrul") == 0
            : (at == 0 || text[at - 1] == ' ' || text[at - 1] == '(') &&
                  std::islower(static_cast<unsigned char>(text[at + 2])) != 0;
    if (!is_flag) continue;
    if (at == 0) {
      text.replace(0, text.find_first_of(": "), "among the earlier cells");
      continue;
    }
    const size_t open = text.rfind(" (", at);
    const bool is_aside = open != std::string::npos && text.find(')', open) > at;
    const size_t begin = is_aside ? open : text.rfind("; ", at);
    if (begin == std::string::npos) continue;
    const size_t end =
        is_aside ? text.find(')', at) + 1 : std::min(text.find("; ", at), text.find(": ", at));
    text.erase(from = begin, end - begin);
  }
  return text;
}

std::string plain_table(tables::Table table) {
  if (table.rows.empty()) return "";
  for (tables::Row& row : table.rows) {
    if (table.columns.back() == "note")
      row.back() = without_flags(std::get<std::string>(row.back()));
  }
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

std::string warnings_in(std::vector<std::string> warnings) {
  for (std::string& warning : warnings) warning = without_flags(warning);
  return list_of(warnings, "ul class=limits");
}

std::string test_markup(const TestView& view, size_t most) {
  const TestCharts drawn(view.test, most);
  std::string markup = paragraphs(view.summary, "p class=lead") + circumstances(view);
  if (!view.warnings.empty())
    markup += text_element(
        "p class=warned",
        concat("Mind the ", counted(std::ssize(view.warnings), "warning"), " below the picture."));
  markup += drawn.all_cells() + section("Warnings", warnings_in(view.warnings));
  if (view.explanation != nullptr) {
    markup += section("What one answer leans on", paragraphs(view.explanation->summary, "p") +
                                                      plain_table(view.explanation->table));
  }
  if (view.groups != nullptr) {
    markup += section("Groups", plain_table(view.groups->for_people()) +
                                    charts(survival_chart(view.test, *view.groups) +
                                           probability_plot(view.test, *view.groups)));
  }
  return markup +
         section("Life against each condition",
                 plain_table(view.effects) + charts(drawn.lives_by_condition())) +
         section("Cells", cell_list(view, most) + drawn.each_cell());
}

std::string test_document(const std::string& markup) {
  const char* title = "How long these cells will last";
  return document(title, text_element("h1", title) + markup);
}

}  // namespace batteryrul::html
