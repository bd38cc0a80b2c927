#include "batteryrul/data/read_options.h"

#include "batteryrul/core/text.h"

#include "batteryrul/core/text.h"
#include "batteryrul/io/encoding.h"
#include "columns/column_map.h"

namespace batteryrul::data {
namespace {

void read_life_options(Options& options, ReadOptions& result) {
  constexpr Bounds kCapacity{1e-12, 1e6};
  result.nominal_ah = options.optional_number("nominal_ah", kCapacity);
  result.eol_fraction = options.optional_number("eol_fraction", {0.01, 1});
  result.eol_ah = options.optional_number("eol_ah", kCapacity);
  if (result.eol_ah && result.eol_fraction) {
    options.reject("eol_ah", "and eol_fraction both set the end of life; give only one");
  }
  result.eol_resistance = options.optional_number("eol_resistance", {1.01, 100});
  if (result.eol_resistance && (result.eol_ah || result.eol_fraction)) {
    options.reject("eol_resistance", concat("and ", result.eol_ah ? "eol_ah" : "eol_fraction",
                                            " both set the end of life; give only one"));
  }
  result.interpolates_life = !options.optional_number("eol_run", {1, 1e6});
  if (!result.interpolates_life) result.eol_run = options.integer("eol_run", 0, {1, 1e6});
  result.eol_at_stop = options.flag("eol_at_stop", true);
  result.life_from_threshold =
      options.choice("life_from", "file", {"file", "threshold"}) == "threshold";
  const std::string reference =
      options.choice("soh_reference", "rated", {"rated", "first", "peak"});
  result.soh_over_first = reference == "first";
  result.soh_over_peak = reference == "peak";
  result.finds_comparable = options.choice("comparable", "auto", {"auto", "all"}) == "auto";
}

std::optional<VoltageWindow> read_window(Options& options, const std::string& key,
                                         const std::vector<double>& fallback) {
  const std::vector<double> window = options.numbers(key, fallback, {-10, 2000});
  if (window.empty() && fallback.empty()) return std::nullopt;
  if (window.size() != 2 || window[0] >= window[1])
    options.reject(key, "must be two voltages, the lower first, such as [3.6, 4.0]");
  return VoltageWindow{window[0], window[1]};
}

void read_curve_options(Options& options, ReadOptions& result) {
  result.partial_charge = *read_window(options, "partial_charge_v",
                                       {result.partial_charge.low_v, result.partial_charge.high_v});
  result.curves = {
      .matrices = options.texts("curves"),
      .range = read_window(options, "qv_range", {}),
      .reference_cycle = options.integer("qv_reference", result.curves.reference_cycle, {1, 1e6}),
      .points = options.integer("qv_points", 0, {0, 1000})};
  result.require_cc = options.flag("require_cc", result.require_cc);
  result.current_sign = options.choice<CurrentSign>(
      "current_sign", {{"auto", CurrentSign::kDetect},
                       {"charge_positive", CurrentSign::kChargePositive},
                       {"discharge_positive", CurrentSign::kDischargePositive},
                       {"unsigned", CurrentSign::kUnsigned}});
}

void read_file_options(Options& options, ReadOptions& result) {
  result.columns = options.text_map("columns");
  result.units = options.text_map("units");
  check_named_columns(options, result);
  if (const std::string encoding = options.text("encoding", "auto"); encoding != "auto") {
    if (!io::is_known_encoding(encoding)) {
      options.reject("encoding",
                     concat("cannot be ", in_quotes(encoding), "; `iconv -l` lists them"));
    }
    result.text.encoding = encoding;
  }
  result.text.delimiter = options.choice<char>("delimiter", {{"auto", 0},
                                                             {"comma", ','},
                                                             {"semicolon", ';'},
                                                             {"tab", '\t'},
                                                             {"bar", '|'},
                                                             {"space", ' '}});
  result.decimal = options.choice<char>("decimal", {{"auto", 0}, {"point", '.'}, {"comma", ','}});
  result.date_order =
      options.choice<DateOrder>("date_order", {{"auto", DateOrder::kDetect},
                                               {"day_first", DateOrder::kDayFirst},
                                               {"month_first", DateOrder::kMonthFirst}});
  result.cells_by = options.choice<CellsBy>("cells_by", {{"auto", CellsBy::kDetect},
                                                         {"file", CellsBy::kFile},
                                                         {"folder", CellsBy::kFolder},
                                                         {"column", CellsBy::kColumn}});
  result.skip_damaged = options.flag("skip_damaged", false);
}

void read_cleaning_options(Options& options, ReadOptions& result) {
  const std::pair<std::string, Treatment> keep{"keep", Treatment::kKeep};
  const std::pair<std::string, Treatment> drop{"drop", Treatment::kDrop};
  result.missing = options.choice<Treatment>("missing", {keep, drop, {"fill", Treatment::kFill}});
  result.partial_cycles = options.choice<Treatment>("partial_cycles", {keep, drop});
  result.outliers = options.choice<Treatment>("outliers", {keep, drop});
  result.outlier_tolerance =
      options.number("outlier_tolerance", result.outlier_tolerance, {1e-6, 1e6});
}

}  // namespace

ReadOptions ReadOptions::read(Options& options) {
  ReadOptions result;
  read_life_options(options, result);
  read_curve_options(options, result);
  read_file_options(options, result);
  read_cleaning_options(options, result);
  return result;
}

}  // namespace batteryrul::data
