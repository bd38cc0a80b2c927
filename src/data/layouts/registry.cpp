#include "registry.h"

#include "column_guesses.h"

namespace batteryrul::data {
namespace {

/// Each is asked in turn, so one that takes more tables stands later.
constexpr Recogniser kLayouts[] = {
    nasa_test_list,
    rows_of_a_counter,
    row_per_sample,
    row_per_cycle,
};

/// Headers that mark a source. It only names the layout, and may imply a rating.
struct Signature {
  const char* name;
  std::string_view headers;
  const Rating* rating = nullptr;
};

constexpr Signature kSignatures[] = {
    {"NASA", "voltage_measured current_measured temperature_measured time", &kNasaRating},
    {"Severson", "qd tavg", &kSeversonRating},
    {"Severson", "qdischarge tavg", &kSeversonRating},
    {"HNEI", "decrement_3_6_3_4v_s"},
    {"Battery Archive", "cell_temperature_c environment_temperature_c"},
    {"Battery Archive", "min_current_a max_voltage_v"},
    {"Battery Data Format", "test_time_second"},
    {"Arbin", "data_point step_index"},
    {"Maccor", "rec step"},
    {"Maccor", "cyc step"},
    {"Neware", "datapoint"},
    {"Neware", "record_id"},
    {"Neware", "record_index"},
    {"Digatron", "prog_time step_time"},
    {"Digatron", "programmdauer schrittdauer"},
    {"BioLogic", "ewe_v"},
    {"BioLogic", "ecell_v"},
};

}  // namespace

Recognised recognise(TableContext& table) {
  guess_columns(table);
  std::string source;
  for (const Signature& signature : kSignatures) {
    if (!source.empty() || !table.preview.has_headers(signature.headers)) continue;
    source = std::string(signature.name) + " ";
    table.rating = signature.rating;
  }
  for (const Recogniser recogniser : kLayouts) {
    if (std::optional<Recognised> found = recogniser(table.preview, source)) return *found;
  }
  if (table.preview.has_header && table.preview.columns.size() == 0)
    refuse_unknown_headers(table.preview.headers);
  throw io::NoData("has no cycle or capacity column; name them with --column MEANING=HEADER");
}

}  // namespace batteryrul::data
