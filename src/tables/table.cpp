#include "batteryrul/tables/table.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <ostream>

#include "batteryrul/core/error.h"
#include "batteryrul/core/json.h"
#include "grid.h"

namespace batteryrul::tables {
namespace {

std::string csv_text(std::string_view text) {
  const size_t first = text.find_first_not_of(' ');
  const bool is_formula = first != std::string_view::npos &&
                          std::string_view("=+-@\t\r'").find(text[first]) != std::string_view::npos;
  std::string field = (is_formula ? "'" : "") + std::string(text);
  const bool padded = text.starts_with(' ') || text.ends_with(' ');
  if (!padded && field.find_first_of(",;\t\"\r\n") == std::string::npos) return field;
  std::string quoted = "\"";
  for (const char c : field) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string latex_text(std::string_view text) {
  static const std::map<char, std::string> replacements = {{'\\', "\\textbackslash{}"},
                                                           {'~', "\\textasciitilde{}"},
                                                           {'^', "\\textasciicircum{}"},
                                                           {'<', "\\textless{}"},
                                                           {'>', "\\textgreater{}"},
                                                           {'|', "\\textbar{}"},
                                                           {'[', "{[}"},
                                                           {'*', "{*}"}};
  std::string escaped;
  for (const char c : printable(text)) {
    if (std::string_view("&%$#_{}").find(c) != std::string_view::npos) escaped += '\\';
    escaped += replacements.contains(c) ? replacements.at(c) : std::string(1, c);
  }
  constexpr std::string_view kPlusOrMinus = "±";
  for (size_t at = 0; (at = escaped.find(kPlusOrMinus, at)) != std::string::npos;)
    escaped.replace(at, kPlusOrMinus.size(), "$\\pm$");
  return escaped;
}

void write_markdown(std::ostream& out, const Table& table) {
  Grid grid(table, markdown_text, "**", "**");
  std::vector<std::string> rule;
  for (size_t i = 0; i < grid.widths.size(); ++i) {
    rule.push_back(std::string(grid.widths[i] - 1, '-') + (grid.numeric[i] ? ':' : '-'));
  }
  grid.lines.insert(grid.lines.begin() + 1, rule);
  for (size_t i = 0; i < grid.lines.size(); ++i)
    out << "| " << join(grid.padded_line(i), " | ") << " |\n";
}

void write_latex(std::ostream& out, const Table& table) {
  const Grid grid(table, latex_text, "\\textbf{", "}");
  const auto rule = [&](const char* of_booktabs) {
    return concat("\\", table.best ? of_booktabs : "hline", "\n");
  };
  out << "\\begin{tabular}{";
  for (const bool numeric : grid.numeric) out << (numeric ? 'r' : 'l');
  out << "}\n" << rule("toprule");
  for (size_t i = 0; i < grid.lines.size(); ++i) {
    out << join(grid.padded_line(i), " & ") << " \\\\\n" << (i == 0 ? rule("midrule") : "");
  }
  out << rule("bottomrule") << "\\end{tabular}\n";
}

void write_json(std::ostream& out, const Table& table) {
  Json records = Json::array();
  for (const Row& row : table.rows) {
    Json& record = records.emplace_back(Json::object());
    for (size_t i = 0; i < row.size(); ++i) {
      std::visit([&](const auto& value) { record[table.columns[i]] = value; }, row[i]);
    }
  }
  out << json_text(records);
}

void write_csv(std::ostream& out, const Table& table) {
  out << csv_line(Row(table.columns.begin(), table.columns.end()));
  for (const Row& row : table.rows) out << csv_line(row);
}

}  // namespace

std::string markdown_text(std::string_view text) {
  const std::string shown = printable(text);
  const auto is_word = [&](size_t i) {
    return i < shown.size() && std::isalnum(static_cast<unsigned char>(shown[i])) != 0;
  };
  std::string escaped;
  for (size_t i = 0; i < shown.size(); ++i) {
    // An underscore inside a word is no emphasis, and column names are full of them.
    const bool is_markup =
        shown[i] == '_' ? !is_word(i - 1) || !is_word(i + 1)
                        : std::string_view("\\`*[]<>|&~$").find(shown[i]) != std::string::npos;
    if (is_markup) escaped += '\\';
    escaped += shown[i];
  }
  return escaped;
}

size_t Table::place_of(const std::string& column) const {
  return std::find(columns.begin(), columns.end(), column) - columns.begin();
}

Table Table::with_columns(const std::vector<std::string>& names) const {
  Table chosen{.rows = std::vector<Row>(rows.size()), .best = best};
  for (const std::string& name : names) {
    const size_t place = place_of(name);
    if (place == columns.size()) continue;
    chosen.columns.push_back(name);
    for (size_t i = 0; i < rows.size(); ++i) chosen.rows[i].push_back(rows[i][place]);
  }
  return chosen;
}

Table Table::without_empty_columns() const {
  std::vector<std::string> names;
  for (size_t i = 0; i < columns.size(); ++i) {
    const auto is_empty = [i](const Row& row) {
      return field_text(row[i], printable, false).empty();
    };
    if (rows.empty() || !std::ranges::all_of(rows, is_empty)) names.push_back(columns[i]);
  }
  return with_columns(names);
}

const std::vector<std::string>& format_names() {
  static const std::vector<std::string> names = {"table", "csv", "json", "markdown", "latex"};
  return names;
}

Format format_named(const std::string& name) {
  const auto& names = format_names();
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) {
    throw InputError("--format cannot be ", in_quotes(name), "; the choices are ", join(names));
  }
  return static_cast<Format>(found - names.begin());
}

std::string csv_line(const Row& row) {
  std::string line;
  for (size_t i = 0; i < row.size(); ++i) {
    if (i > 0) line += ',';
    line += field_text(row[i], csv_text, /*exact=*/true);
  }
  return line + '\n';
}

void write_table(std::ostream& out, const Table& table, Format format) {
  switch (format) {
    case Format::kTable:
      return write_fitted(out, table, SIZE_MAX);
    case Format::kCsv:
      return write_csv(out, table);
    case Format::kJson:
      return write_json(out, table);
    case Format::kMarkdown:
      return write_markdown(out, table);
    case Format::kLatex:
      return write_latex(out, table);
  }
}

}  // namespace batteryrul::tables
