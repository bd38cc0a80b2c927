#include "life_labels.h"

#include <algorithm>

#include "batteryrul/core/error.h"
#include "comparable.h"
#include "default_threshold.h"
#include "end_of_life.h"
#include "reference.h"
#include "resistance.h"

namespace batteryrul::data {
namespace {

/// Before its peak, a cell's threshold is not yet known in both Ah and SOH.
void doubt_rows_before_peak(Cell& cell, const std::vector<double>& capacity, size_t peak,
                            const ReadOptions& options) {
  for (size_t row = 0; row < peak; ++row) {
    if (!(capacity[row] <= *cell.threshold_ah) && !options.eol_ah) continue;
    cell.standings.resize(cell.size());
    cell.standings[row] = std::max(cell.standings[row], Standing::kInHindsight);
  }
}

void set_column(Cell& cell, const std::string& name, std::vector<double> values) {
  std::replace_if(
      values.begin(), values.end(), [](double v) { return std::isinf(v); }, kMissing);
  if (std::vector<double>* column = cell.find(name)) {
    *column = std::move(values);
  } else {
    cell.columns.push_back({name, std::move(values)});
  }
}

/// The capacity that a given SOH column is relative to, where the two columns last say so.
std::optional<double> reference_of_given_soh(const Cell& cell) {
  const std::vector<double>* soh = cell.find("soh");
  const std::vector<double>& capacity = *cell.find("capacity_ah");
  for (size_t row = soh ? soh->size() : 0; row-- > 0;) {
    if ((*soh)[row] > 0 && capacity[row] > 0) return capacity[row] / (*soh)[row];
  }
  return std::nullopt;
}

void check_scale(const Cell& cell, const char* flag, std::optional<double> given, double first_ah) {
  constexpr double kWildFactor = 100;
  if (given && (*given > kWildFactor * first_ah || first_ah > kWildFactor * *given)) {
    throw InputError("cell ", in_quotes(cell.name), " starts at ", rounded_text(first_ah),
                     " Ah, but ", flag, " is ", exact_text(*given),
                     "; give it in Ah, or name the file's unit with --unit capacity=mAh");
  }
}

/// Sets SOH, its reference and the threshold, and finds the end of life that capacity shows.
std::optional<double> label_from_capacity(RawCell& raw, const ReadOptions& options) {
  Cell& cell = raw.cell;
  const std::vector<double> capacity = comparable_values(cell, *cell.find("capacity_ah"));
  if (!has_values(&capacity)) return std::nullopt;
  const Reference first = find_reference(raw, capacity, options);
  const bool over_own = options.soh_over_first || options.soh_over_peak;
  const bool has_whole = first.exists();
  const double first_ah = first.ah();
  check_scale(cell, "--nominal-ah", options.nominal_ah, first_ah);
  check_scale(cell, "--eol-ah", options.eol_ah, first_ah);
  constexpr double kLargestLikelyAh = 700;
  if (first_ah > kLargestLikelyAh && !options.nominal_ah && !options.units.contains("capacity") &&
      !options.units.contains("current")) {
    add_warning(cell.notes,
                "the capacity is hundreds of times a usual cell's, so its unit may be wrong; give "
                "--unit capacity=mAh, or --unit capacity=Ah if it is right");
  }

  const double opening_ah =
      *std::find_if(capacity.begin(), capacity.end(), [](double ah) { return !std::isnan(ah); });
  const Rating* rating = options.rating_from_layout ? raw.rating : nullptr;
  if (rating && (opening_ah < rating->lowest_first_ah || opening_ah > rating->highest_first_ah)) {
    rating = nullptr;
  }
  std::optional<double> rated_ah = options.nominal_ah;
  const bool keeps_soh = has_values(cell.find("soh")) && !rated_ah && !over_own;
  if (keeps_soh) rated_ah = reference_of_given_soh(cell);
  if (!rated_ah && rating) {
    rated_ah = rating->ah;
    add_note(cell.notes, {concat("rated at ", rating->ah, " Ah, as cells in ", rating->owner,
                                 "'s layout are (--nominal-ah changes it)")});
  }
  const bool over_first = over_own || !rated_ah;
  if (!rated_ah && !over_own) {
    add_note(cell.notes, {"no rating is known, so SOH is relative to the first whole capacity "
                          "(--nominal-ah gives one)"});
  }
  if (!keeps_soh) {
    std::vector<double> soh = *cell.find("capacity_ah");
    for (double& value : soh) value /= over_first ? 1 : *rated_ah;
    set_column(cell, "soh", over_first ? over_reference(raw, std::move(soh), first) : soh);
  }

  if (!rated_ah && !has_whole) return std::nullopt;
  const double full_ah =
      options.soh_over_peak && has_whole ? first_ah : rated_ah.value_or(first_ah);
  cell.reference_ah = over_first && has_whole ? first_ah : full_ah;
  const double fraction = options.eol_fraction.value_or(
      raw.stated_eol_fraction.value_or(rating ? rating->eol_fraction : kDefaultEolFraction));
  cell.threshold_ah = options.eol_ah.value_or(fraction * full_ah);
  if (options.soh_over_peak && has_whole)
    doubt_rows_before_peak(cell, capacity, first.row, options);
  return find_end_of_life(raw, capacity, first.row, *cell.threshold_ah, full_ah, options);
}

void set_soh_over_reference(RawCell& raw, const ReadOptions& options) {
  std::vector<double> soh = *raw.health();
  std::replace_if(
      soh.begin(), soh.end(), [](double value) { return value <= 0; }, kMissing);
  const Reference first = find_reference(raw, comparable_values(raw.cell, soh), options);
  set_column(raw.cell, "soh", over_reference(raw, soh, first));
}

std::optional<double> label_from_soh(RawCell& raw, const ReadOptions& options) {
  double threshold =
      options.eol_fraction.value_or(raw.stated_eol_fraction.value_or(kDefaultEolFraction));
  if (options.eol_ah) {
    if (!options.nominal_ah) {
      throw InputError("cell ", in_quotes(raw.cell.name),
                       " has SOH but no capacity, so --eol-ah needs --nominal-ah");
    }
    threshold = *options.eol_ah / *options.nominal_ah;
  }
  raw.cell.threshold_soh = threshold;
  return find_end_of_life(raw, *raw.cell.find("soh"), 0, threshold, 1, options);
}

/// SOH then falls in proportion to the rise, from 1 to the usual threshold.
std::optional<double> label_from_resistance(RawCell& raw, const ReadOptions& options) {
  const Column* resistance = resistance_of(raw.cell, options);
  if (resistance == nullptr) {
    add_warning(raw.cell.notes,
                "no column holds resistance, which --eol-resistance needs (--column "
                "resistance=HEADER names one)");
    std::erase_if(raw.cell.columns, [](const Column& column) { return column.name == "soh"; });
    return std::nullopt;
  }
  add_note(raw.cell.notes, {concat("SOH follows ", resistance->name, ", and is 80% at ",
                                   *options.eol_resistance, " times its first value")});
  std::vector<double> soh = rise_of(raw.cell, resistance->values);
  for (double& value : soh)
    value = 1 - (1 - kDefaultEolFraction) * (value - 1) / (*options.eol_resistance - 1);
  set_column(raw.cell, "soh", soh);
  raw.cell.threshold_soh = kDefaultEolFraction;
  return find_end_of_life(raw, comparable_values(raw.cell, soh), 0, kDefaultEolFraction, 1,
                          options);
}

/// Where a given RUL column reaches 0, or would.
double end_of_given_rul(const std::vector<double>& cycles, const std::vector<double>& rul) {
  double end = kMissing;
  for (size_t row = 0; row < rul.size(); ++row) {
    if (rul[row] > 0 || (std::isnan(end) && !std::isnan(rul[row]))) end = cycles[row] + rul[row];
  }
  return end;
}

/// A table does not say which threshold its RUL was worked out for, so a prepared one loses it.
void doubt_threshold_beside_given_rul(Cell& cell) {
  const std::vector<double>* rul = cell.find("rul");
  if (!has_values(rul)) return;
  constexpr double kCloseShare = 0.1;
  const double last = cell.cycles().back();
  const double given = std::min(end_of_given_rul(cell.cycles(), *rul), last);
  if (std::abs(std::min(cell.end_of_life.value_or(last), last) - given) <= kCloseShare * given + 1)
    return;
  add_warning(
      cell.notes,
      "the table's RUL column ends life elsewhere than the usual threshold, which was used; "
      "if another is meant, give --eol-fraction, --eol-ah or --eol-resistance");
}

}  // namespace

void label_life(RawCell& raw, const ReadOptions& options) {
  Cell& cell = raw.cell;
  const bool has_capacity = has_values(cell.find("capacity_ah"));
  if (!has_capacity && !has_values(cell.find("soh")) &&
      has_values(cell.find(raw.specific_capacity))) {
    set_soh_over_reference(raw, options);
    add_note(cell.notes, {"SOH comes from the capacity per gram or per area"});
  } else if (!has_capacity && options.soh_over_peak && raw.health()) {
    set_soh_over_reference(raw, options);
  }
  const bool has_health = has_capacity || has_values(cell.find("soh")) || options.eol_resistance;
  if (options.eol_resistance) {
    cell.end_of_life = label_from_resistance(raw, options);
  } else if (has_health) {
    cell.end_of_life =
        has_capacity ? label_from_capacity(raw, options) : label_from_soh(raw, options);
  }

  const bool threshold_given = options.eol_ah || options.eol_fraction;
  if (has_health && (options.life_from_threshold || options.eol_resistance)) {
    if (!threshold_given && !options.eol_resistance) doubt_threshold_beside_given_rul(cell);
    std::erase_if(cell.columns, [](const Column& column) { return column.name == "rul"; });
    raw.stated_life.reset();
  }
  const std::optional<double> by_threshold = cell.end_of_life;
  const std::vector<double>* given_rul = cell.find("rul");
  if (has_values(given_rul)) {
    cell.end_of_life = end_of_given_rul(cell.cycles(), *given_rul);
    if (threshold_given) {
      add_note(cell.notes, {"the file's RUL column wins over the threshold that was given "
                            "(--column rul=none sets it aside)"});
    }
  } else if (has_health || raw.stated_life) {
    // An empty RUL column is how a prepared table says that a cell is censored.
    if (given_rul && !threshold_given) cell.end_of_life.reset();
    if (raw.stated_life && !(threshold_given && has_health)) {
      cell.end_of_life = raw.stated_life;
      add_note(cell.notes, {"the end of life is the file's own cycle life, which is no input"});
    }
    std::vector<double> rul(cell.size(), kMissing);
    if (cell.end_of_life) {
      for (size_t row = 0; row < rul.size(); ++row) {
        rul[row] = std::max(0.0, *cell.end_of_life - cell.cycles()[row]);
      }
    } else {
      add_note(cell.notes, {kCensoredNote});
    }
    set_column(cell, "rul", std::move(rul));
  } else {
    add_warning(cell.notes,
                "no column holds capacity, SOH or RUL, so there are no life labels "
                "(--column capacity=HEADER names one)");
  }
  if (cell.end_of_life != by_threshold) cell.low_check_ups.clear();
  order_columns(cell.columns);
}

}  // namespace batteryrul::data
