#include "reading_flags.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "batteryrul/core/error.h"

namespace batteryrul::cli {
namespace {

constexpr const char* kReadingGroup = "Reading";

std::string flag_of_key(std::string key) {
  std::replace(key.begin(), key.end(), '_', '-');
  return "--" + key;
}

double finite_flag_value(const std::string& key, double value) {
  if (!std::isfinite(value)) throw InputError(flag_of_key(key), " must be a finite number");
  return value;
}

void add_number_flag(CLI::App& command, Json& section, const std::string& key, const char* help) {
  const auto store = [&section, key](double value) {
    section[key] = finite_flag_value(key, value);
  };
  command.add_option_function<double>(flag_of_key(key), store, help)
      ->type_name("X")
      ->group(kReadingGroup);
}

void add_word_flag(CLI::App& command, Json& section, const std::string& key, const char* words,
                   const char* help) {
  const auto store = [&section, key](const std::string& value) { section[key] = value; };
  command.add_option_function<std::string>(flag_of_key(key), store, help)
      ->type_name(words)
      ->group(kReadingGroup);
}

/// A flag that may be repeated, each time with one entry of the object `key`.
void add_entry_flag(CLI::App& command, Json& section, const std::string& flag,
                    const std::string& key, const std::string& form, const char* help) {
  const auto store = [&section, flag, key, form](const std::string& entry) {
    const size_t equals = entry.find('=');
    if (equals == std::string::npos) {
      throw InputError(flag, " takes ", form, ", not ", in_quotes(entry));
    }
    section[key][entry.substr(0, equals)] = entry.substr(equals + 1);
  };
  command.add_option_function<std::string>(flag, store, help)
      ->trigger_on_parse()
      ->type_name(form)
      ->group(kReadingGroup);
}

void add_window_flag(CLI::App& command, Json& section, const std::string& key, const char* help) {
  const auto store = [&section, key](const std::vector<double>& window) {
    for (const double volts : window) section[key].push_back(finite_flag_value(key, volts));
  };
  command.add_option_function<std::vector<double>>(flag_of_key(key), store, help)
      ->delimiter(',')
      ->allow_extra_args(false)
      ->option_text("LOW,HIGH")
      ->group(kReadingGroup);
}

}  // namespace

void add_data_flags(CLI::App& command, Json& data_section) {
  Json& data = data_section;
  add_number_flag(command, data, "nominal_ah", "Rated capacity, which SOH is relative to");
  add_number_flag(command, data, "eol_fraction", "Life ends at this share of it (0.8; NASA 0.7)");
  add_number_flag(command, data, "eol_ah", "Life ends at this capacity");
  add_number_flag(command, data, "eol_resistance",
                  "Life ends at so many times the first resistance");
  add_number_flag(command, data, "eol_run",
                  "Life ends at so many low rows in a row (5, or by check-ups)");
  add_word_flag(command, data, "life_from", "file|threshold",
                "Whether a file's own RUL or cycle life wins (file)");
  add_word_flag(command, data, "soh_reference", "rated|first|peak",
                "The capacity that SOH is over");
  add_word_flag(command, data, "comparable", "auto|all",
                "Whether formation, rate tests and the like are set aside (auto)");
  add_window_flag(command, data, "partial_charge_v",
                  "Voltage window of the partial charge (3.6,4.0)");
  command
      .add_option_function<std::vector<std::string>>(
          "--curves", [&data](const std::vector<std::string>& paths) { data["curves"] = paths; },
          "Q(V) matrices, named as the cells are")
      ->allow_extra_args(false)
      ->type_name("PATH")
      ->group(kReadingGroup);
  add_window_flag(command, data, "qv_range", "Voltages over which Q(V) is compared");
  add_number_flag(command, data, "qv_reference", "The cycle that Q(V) is compared with (10)");
  add_number_flag(command, data, "qv_points", "Give the change of Q(V) at so many voltages (0)");
  add_entry_flag(command, data, "--column", "columns", "MEANING=HEADER",
                 "Name a column outright, such as current=I_batt; none sets one aside");
  add_entry_flag(command, data, "--unit", "units", "MEANING=UNIT",
                 "Name a unit outright, such as current=mA");
  add_word_flag(command, data, "encoding", "NAME", "Encoding of text files, such as windows-1252");
  add_word_flag(command, data, "delimiter", "comma|semicolon|tab|bar|space", "What parts fields");
  add_word_flag(command, data, "decimal", "point|comma", "The decimal mark");
  add_word_flag(command, data, "date_order", "day_first|month_first", "How to read 01/02/2024");
  add_word_flag(command, data, "current_sign", "charge_positive|discharge_positive|unsigned",
                "What the sign of the current says");
  add_word_flag(command, data, "cells_by", "file|folder|column", "What holds one cell");
  add_word_flag(command, data, "missing", "keep|drop|fill", "Cycles that lack a value (keep)");
  add_word_flag(command, data, "partial_cycles", "keep|drop", "Partial discharges (keep)");
  add_word_flag(command, data, "outliers", "keep|drop", "Cycles far from those before (keep)");
  add_number_flag(command, data, "outlier_tolerance", "How far, as a share of capacity (0.1)");
  command
      .add_flag_callback(
          "--no-eol-at-stop", [&data] { data["eol_at_stop"] = false; },
          "Call a record that stops at the threshold censored")
      ->group(kReadingGroup);
  command
      .add_flag_callback(
          "--no-require-cc", [&data] { data["require_cc"] = false; },
          "Count discharges without a constant-current phase as cycles")
      ->group(kReadingGroup);
  command
      .add_flag_callback(
          "--skip-damaged", [&data] { data["skip_damaged"] = true; },
          "Pass over damaged files with a warning, instead of stopping")
      ->group(kReadingGroup);
}

}  // namespace batteryrul::cli
