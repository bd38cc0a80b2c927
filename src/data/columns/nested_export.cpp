#include "nested_export.h"

#include <algorithm>

#include "batteryrul/io/names.h"

namespace batteryrul::data {

std::optional<NestedExport> NestedExport::unfold(TablePreview& preview,
                                                 const ReadOptions& options) {
  if (!preview.has_header || !preview.columns[Meaning::kVoltage]) return std::nullopt;
  NestedExport nested;
  nested.record_indent_ = indent_of(preview.above[preview.header_at].row());
  nested.record_width_ = preview.headers.size();
  std::vector<std::string> flat_headers = preview.headers;
  for (const KeptRow& kept : preview.above) {
    const size_t indent = indent_of(kept.row());
    if (indent >= nested.record_indent_) continue;
    const std::vector<std::string> headers = kept.texts();
    const ColumnMap columns(headers, options);
    const Meaning kind =
        nested.levels_.empty() && columns[Meaning::kCycle] ? Meaning::kCycle : Meaning::kStep;
    if (!columns[kind] || columns.size() < 2) continue;
    Level& level =
        nested.levels_.emplace_back(Level{indent, width_of(kept.row()), headers[indent]});
    for (const Meaning meaning : {kind, Meaning::kState}) {
      if (!columns[meaning]) continue;
      level.carried.push_back({columns[meaning]->column});
      flat_headers.push_back(headers[columns[meaning]->column]);
    }
  }
  if (nested.levels_.empty()) return std::nullopt;

  preview.headers = std::move(flat_headers);
  preview.columns = ColumnMap(preview.headers, options);
  for (const KeptRow& kept : preview.above) nested.flatten(kept.row());
  std::vector<KeptRow> records;
  for (const KeptRow& kept : preview.rows) {
    if (const std::optional<io::Row> flat = nested.flatten(kept.row())) records.emplace_back(*flat);
  }
  preview.rows = std::move(records);
  return nested;
}

void NestedExport::take_outer(size_t level, io::Row row) {
  Level& outer = levels_[level];
  if (io::trimmed(field_at(row, outer.indent).text) == outer.first_header) return;
  for (Carried& carried : outer.carried) {
    const io::Field field = field_at(row, carried.column);
    carried.text = io::trimmed(field.text);
    carried.kind = field.kind;
  }
  // The first step is often written on the line of its cycle.
  if (level + 1 == levels_.size() || width_of(row) <= outer.width) return;
  const size_t start = outer.width + indent_of({row.fields.subspan(outer.width)});
  row.fields = row.fields.subspan(start - std::min(start, levels_[level + 1].indent));
  take_outer(level + 1, row);
}

std::optional<io::Row> NestedExport::flatten(const io::Row& row) {
  const size_t indent = indent_of(row);
  for (size_t level = 0; level < levels_.size(); ++level) {
    if (levels_[level].indent != indent) continue;
    take_outer(level, row);
    return std::nullopt;
  }
  // A record that is cut off or too long stays so, for the check against the header to find.
  if (row.unterminated && width_of(row) < record_width_ && row.fields.size() < last_width_)
    return row;
  last_width_ = row.fields.size();
  fields_.assign(row.fields.begin(), row.fields.end());
  fields_.resize(std::max(record_width_, width_of(row)));
  for (const Level& level : levels_) {
    for (const Carried& carried : level.carried) fields_.push_back({carried.text, carried.kind});
  }
  return io::Row{fields_, row.line};
}

}  // namespace batteryrul::data
