#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace batteryrul::tables {

/// Text, a count or a measure. NaN is an empty field.
using Field = std::variant<std::string, int64_t, double>;
using Row = std::vector<Field>;

struct Table {
  std::vector<std::string> columns;
  std::vector<Row> rows;
  /// The row and the column of each best figure, if the table is one to publish. Markdown, LaTeX
  /// and a page set those in bold, and LaTeX then has the rules of booktabs.
  std::optional<std::set<std::pair<size_t, std::string>>> best;

  bool is_best(size_t row, size_t column) const {
    return best && best->contains({row, columns[column]});
  }

  /// The place of a column; the count of columns if there is none of that name.
  size_t place_of(const std::string& column) const;
  /// Those of the named columns that it has, in that order.
  Table with_columns(const std::vector<std::string>& names) const;
  Table without_empty_columns() const;
};

enum class Format { kTable, kCsv, kJson, kMarkdown, kLatex };

const std::vector<std::string>& format_names();
Format format_named(const std::string& name);

/// CSV and JSON keep every digit; the formats for people round. Text stays text in all of them.
void write_table(std::ostream& out, const Table& table, Format format);

/// As Format::kTable, in lines of at most `width` columns. Long text is wrapped within its column,
/// and columns that still do not fit follow in further tables, each led by the first column.
void write_fitted(std::ostream& out, const Table& table, size_t width);

/// Text in lines of at most `width` columns, broken at blanks where there are any.
std::vector<std::string> wrapped(std::string_view text, size_t width);

/// Text that Markdown shows as it is.
std::string markdown_text(std::string_view text);

/// One line of CSV with its line end, for tables too long to hold. Text that a spreadsheet would
/// run as a formula gets a leading apostrophe, as does text that starts with one.
std::string csv_line(const Row& row);

}  // namespace batteryrul::tables

namespace batteryrul {

/// The other name of this namespace, which programs that use the library may use.
namespace report = tables;  // NOLINT(misc-unused-alias-decls)

}  // namespace batteryrul
