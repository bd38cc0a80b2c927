#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "columns/nested_export.h"
#include "columns/wide_table.h"
#include "layout.h"

namespace batteryrul::data {

/// Takes the rows of any table. It holds the first of them until they show the layout, then checks
/// each against the header and streams it on.
class TableReader : public io::RowSink {
 public:
  TableReader(io::Place place, io::TableFormat format, const ReadOptions& options);

  void add(const io::Row& row) override;
  void finish(FileContents& contents);

  /// After an error: whether it came from the rows of a table that is not curves, rather than from
  /// curves or from the file around them.
  bool has_refused_summary() const { return is_working_ && !holds_curves_; }

 private:
  void start();
  void pass_on(const io::Row& whole);
  void take(const io::Row& row);
  io::Row without_side_notes(io::Row row);
  bool is_in_preamble(const io::Row& row);
  bool is_aside(const io::Row& row);
  void check_width(const io::Row& row);
  Reading reading() const;

  const ReadOptions& options_;
  std::vector<KeptRow> first_rows_;
  size_t first_bytes_ = 0;
  TablePreview preview_;
  std::optional<NestedExport> nested_;
  std::optional<WideTable> wide_;
  std::optional<FieldReader> fields_;
  std::optional<TableContext> table_;
  std::unique_ptr<Layout> layout_;

  bool holds_curves_ = false;
  bool is_working_ = false;
  size_t key_column_ = 0;
  /// The fewest fields that a row has filled, and how many the last one had.
  size_t least_filled_ = SIZE_MAX;
  size_t last_width_ = 0;
  size_t shortest_last_field_ = SIZE_MAX;
  int64_t rows_taken_ = 0;
  int64_t asides_ = 0;
  int64_t side_notes_ = 0;
  bool in_preamble_ = false;
  /// A line of text, which is a footer if no row follows.
  std::optional<KeptRow> footer_;
};

}  // namespace batteryrul::data
