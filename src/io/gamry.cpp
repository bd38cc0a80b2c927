#include "gamry.h"

#include <cmath>
#include <map>

#include "batteryrul/core/text.h"
#include "batteryrul/io/numbers.h"

namespace batteryrul::io {

void GamryRows::take_setting(const Row& row) {
  const std::string_view name = row.fields[0].text;
  const bool is_table = row.fields.size() > 1 && row.fields[1].text == "TABLE";
  table_ = is_table && (name == "CAPACITYCURVE" || name.starts_with("CURVE")) ? name : "";
  rows_in_table_ = 0;
  if (row.fields.size() < 3) return;
  if (name == "DATE") date_ = row.fields[2].text;
  if (name != "TIME") return;
  // It writes dates as Windows does, and where those have points the day comes first.
  const std::optional<Date> date = parse_date(concat(date_, " ", row.fields[2].text));
  if (!date) return;
  const bool is_day_first = date_.find('.') != std::string::npos || std::isnan(date->month_first);
  start_s_ = is_day_first ? date->day_first : date->month_first;
}

void GamryRows::take_header(const Row& row) {
  // The temperature is left out, since an instrument without a probe logs nonsense.
  static const std::map<std::string_view, std::string_view> kHeaders = {
      {"T", "Time (s)"},           {"Time", "Time (s)"},        {"Vf", "Voltage (V)"},
      {"Im", "Current (A)"},       {"Cycle", "Cycle"},          {"Charge", "Capacity (As)"},
      {"Type", "Status"},          {"Energy", "Energy (J)"},    {"Vstart", "Start voltage (V)"},
      {"Vend", "End voltage (V)"}, {"Duration", "Duration (s)"}};
  fields_.clear();
  for (size_t i = 1; i < row.fields.size(); ++i) {
    const auto known = kHeaders.find(row.fields[i].text);
    fields_.push_back({known == kHeaders.end() ? "" : known->second});
    if (row.fields[i].text == "Type") type_ = i - 1;
    if (row.fields[i].text == "T" && start_s_) time_ = i - 1;
  }
  if (time_) fields_.push_back({"Unix Time (s)"});
  sink_.add({fields_, row.line});
}

void GamryRows::add(const Row& row) {
  if (!row.fields[0].text.empty()) return take_setting(row);
  // A header and a row of units come first.
  if (table_.empty() || ++rows_in_table_ == 2) return;
  if (rows_in_table_ == 1) {
    if (!std::exchange(has_header_, true)) take_header(row);
    return;
  }
  fields_.assign(row.fields.begin() + 1, row.fields.end());
  if (type_ && *type_ < fields_.size())
    fields_[*type_] = {fields_[*type_].text == "1" ? "discharge" : "charge"};
  std::string clock;
  if (time_ && start_s_ && *time_ < fields_.size() && !row.unterminated) {
    const std::string_view time = fields_[*time_].text;
    const std::optional<Number> seconds =
        parse_number(time, time.find(',') == std::string_view::npos ? '.' : ',');
    if (seconds) clock = exact_text(std::round(*start_s_ + seconds->value));
    fields_.push_back({clock, Field::Kind::kNumber});
  }
  sink_.add({fields_, row.line, row.unterminated});
}

}  // namespace batteryrul::io
