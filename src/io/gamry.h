#pragma once

#include <optional>
#include <string>
#include <vector>

#include "batteryrul/io/row_writer.h"

namespace batteryrul::io {

/// Gamry's .DTA files are lines of settings, among which stand tables whose rows start with a tab.
/// This passes on the rows of the table of cycles or of samples, under the usual headers.
class GamryRows : public RowSink {
 public:
  static bool is_start(std::string_view text) {
    return text.starts_with("EXPLAIN") && text.substr(0, 16).find("TAG\t") != text.npos;
  }

  explicit GamryRows(RowSink& sink) : sink_(sink) {}
  void add(const Row& row) override;

 private:
  void take_setting(const Row& row);
  void take_header(const Row& row);

  RowSink& sink_;
  /// The table that is being read; empty outside one, and in one of no use.
  std::string table_;
  bool has_header_ = false;
  size_t rows_in_table_ = 0;
  std::optional<size_t> type_;
  std::optional<size_t> time_;
  std::string date_;
  std::optional<double> start_s_;
  std::vector<Field> fields_;
};

}  // namespace batteryrul::io
