#include "biologic.h"

#include "batteryrul/io/names.h"

namespace batteryrul::data {

std::optional<BioLogicCurrent> BioLogicCurrent::of(const TablePreview& preview) {
  if (preview.columns[Meaning::kCurrent] || !preview.has_headers("dq_ma_h")) return std::nullopt;
  BioLogicCurrent current;
  for (size_t column = 0; column < preview.headers.size(); ++column) {
    const std::string name = io::snake_case(preview.headers[column]);
    if (name == "dq_ma_h") current.charge_ = column;
    if (name == "mode") current.mode_ = column;
    if (io::is_one_of(name, "control_v_ma control_ma")) current.control_ = column;
  }
  return current;
}

void BioLogicCurrent::describe(TableContext& table) const {
  table.uses[charge_] = "current, as charge over time";
  if (!mode_ || !control_) return;
  table.uses[*mode_] = "whether the current is held";
  table.uses[*control_] = "current, where it is held";
}

double BioLogicCurrent::amperes(FieldReader& fields, const io::Row& row, double time_s) {
  constexpr double kHoldsCurrent = 1;
  constexpr double kRests = 3;
  const double elapsed_s = time_s - std::exchange(former_s_, time_s);
  const double mode = mode_ ? fields.number(row, *mode_) : kMissing;
  if (mode == kHoldsCurrent && control_) return fields.number(row, *control_) / 1000;
  return mode != kRests && elapsed_s > 0 ? fields.number(row, charge_) * 3.6 / elapsed_s : 0;
}

}  // namespace batteryrul::data
