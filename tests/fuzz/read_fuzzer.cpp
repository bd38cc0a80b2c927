#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "batteryrul/core/error.h"
#include "batteryrul/data/load.h"
#include "files/packing.h"

namespace {

/// What every user of a cell relies on.
bool is_well_formed(const batteryrul::data::Cell& cell) {
  const std::vector<double>& cycles = cell.cycles();
  const auto does_not_rise = [](double a, double b) { return !(a < b); };
  const auto is_sound = [&](const batteryrul::data::Column& column) {
    return column.values.size() == cycles.size() && cell.find(column.name) == &column.values &&
           std::none_of(column.values.begin(), column.values.end(),
                        [](double v) { return std::isinf(v); });
  };
  return !cell.name.empty() && !cycles.empty() && cell.columns.front().name == "cycle" &&
         std::adjacent_find(cycles.begin(), cycles.end(), does_not_rise) == cycles.end() &&
         std::all_of(cell.columns.begin(), cell.columns.end(), is_sound);
}

}  // namespace

/// Any bytes must give well-formed cells or an InputError. Input that starts with "<row" is put
/// into a workbook, and that for .ndax or .npz into a zip, since no mutation would get past a zip's
/// checksum.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::string bytes(reinterpret_cast<const char*>(data), size);
  if (bytes.starts_with("<row"))
    bytes = batteryrul::test::workbook_of({{"S", bytes}}, "<si><t>cycle</t></si>");
  const std::string format = BATTERYRUL_FUZZED_FORMAT;
  if (format == "ndax") {
    bytes =
        batteryrul::test::zip_of({{"data.ndc", bytes},
                                  {"data_runInfo.ndc", bytes},
                                  {"data_step.ndc", bytes},
                                  {"data_1.ndc", "\5" + bytes.substr(std::min<size_t>(size, 1))},
                                  {"TestInfo.xml", "ChlType=\"103\""}});
  }
  if (format == "npz")
    bytes = batteryrul::test::zip_of({{"capacity.npy", bytes}, {"cycle.npy", bytes}});
  try {
    const auto dataset =
        batteryrul::data::load_bytes("input." + format, bytes, {.skip_damaged = size % 2 == 1});
    if (!std::all_of(dataset.cells.begin(), dataset.cells.end(), is_well_formed)) std::abort();
  } catch (const batteryrul::InputError&) {
    return 0;
  }
  return 0;
}
