#include "changes.h"

#include "batteryrul/io/numbers.h"
#include "data/conditions/cell_sheet.h"
#include "experiment/predicting/predictor_state.h"
#include "wording.h"

namespace batteryrul::assessment {
namespace {

/// A cell's row in an earlier output.
struct Earlier {
  int64_t line;
  std::string state;
  std::string verdict;
  double age;
  double soh;
  double end;
  double threshold;
  double spec;
};

std::map<std::string, Earlier> rows_of(const data::CellSheet& sheet, const std::string& file) {
  for (const char* column : {"cell", "state", "cycle", "soh", "end_of_life", "threshold"}) {
    if (std::ranges::count(sheet.header, column) > 0) continue;
    throw InputError(file, ": has no column ", in_quotes(column),
                     "; --since takes the table of cells that assess wrote, as CSV or a workbook");
  }
  std::map<std::string, Earlier> rows;
  for (const data::CellSheet::Row& row : sheet.rows) {
    const auto text = [&](const char* column) {
      const size_t place = std::ranges::find(sheet.header, column) - sheet.header.begin();
      return place < row.texts.size() ? row.texts[place] : "";
    };
    const auto number = [&](const char* column) {
      std::string digits = text(column);
      // Of a comma and a point, the first parts the thousands.
      if (digits.find(',') != std::string::npos && digits.find('.') != std::string::npos)
        std::erase(digits, char{digits[digits.find_first_of(",.")]});
      std::ranges::replace(digits, ',', '.');
      double value = NAN;
      if (io::is_missing_mark(digits) || io::parse_plain_number(digits, '.', value)) return value;
      throw InputError(sheet.place, ":", row.line, ": ", in_quotes(column), " holds ",
                       in_quotes(text(column)), ", which is not a number");
    };
    // Rows of units or totals have no state.
    const auto is_state = [&](State state) { return text("state") == name_of(state); };
    if (std::ranges::none_of(kStates, is_state)) continue;
    rows[text("cell")] = {
        row.line,      text("state"),         text("verdict"),     number("cycle"),
        number("soh"), number("end_of_life"), number("threshold"), number("spec")};
  }
  return rows;
}

bool is_verdict(const std::string& text) {
  return std::ranges::any_of(std::array{Verdict::kContinue, Verdict::kWillFail, Verdict::kWillPass,
                                        Verdict::kFailed, Verdict::kPassed, Verdict::kStopped},
                             [&](Verdict verdict) { return text == name_of(verdict); });
}

/// Whether today's record passes through the point that the earlier output gave.
bool continues(const samples::Series& series, const Earlier& earlier) {
  constexpr double kRounding = 0.001;
  const size_t row =
      std::ranges::lower_bound(series.cycles, earlier.age - kRounding) - series.cycles.begin();
  return row < series.cycles.size() && std::abs(series.soh[row] - earlier.soh) <= kRounding;
}

void check_same_test(const RunningTest& test, const std::map<std::string, Earlier>& rows,
                     const std::string& place) {
  constexpr double kRounding = 0.0005;
  int64_t known = 0;
  int64_t agreeing = 0;
  std::vector<std::string> differing;
  for (const CellLife& cell : test.cells()) {
    const auto found = rows.find(cell.name);
    if (found == rows.end()) continue;
    ++known;
    const Earlier& earlier = found->second;
    if (cell.series == nullptr || std::isnan(earlier.soh)) continue;
    if (std::abs(earlier.threshold - threshold_of(test, cell)) > kRounding) {
      throw InputError(place, ":", earlier.line, ": was made with a threshold of ",
                       rounded_text(earlier.threshold), ", and today's is ",
                       rounded_text(threshold_of(test, cell)),
                       "; give the same one, or leave out --since");
    }
    if (continues(*cell.series, earlier)) {
      ++agreeing;
    } else {
      differing.push_back(cell.name);
    }
  }
  if (known == 0) throw InputError(place, ": is of another test: it names none of today's cells");
  if (differing.empty()) return;
  const std::string fault =
      "today's records do not pass through its cycle and SOH for " + join_some(differing);
  if (std::ssize(differing) > agreeing)
    throw InputError(place,
                     ": is of another test, a later one, or one read with other flags: ", fault);
  log::warn(place, ": ", fault);
}

}  // namespace

double threshold_of(const RunningTest& test, const CellLife& cell) {
  if (cell.series == nullptr) return NAN;
  // A threshold in Ah over a capacity in Ah is 0.8 only to the last digit but one.
  return test.predictor().state().cells.config.reading.eol_resistance.value_or(
      std::round(cell.series->history_threshold * 1e9) / 1e9);
}

Changes Changes::since(const RunningTest& test, const std::filesystem::path& file,
                       std::string_view bytes) {
  constexpr double kTellingMove = 0.1;
  const data::CellSheet sheet = data::CellSheet::read(file, bytes);
  std::map<std::string, Earlier> rows = rows_of(sheet, file);
  check_same_test(test, rows, sheet.place);
  const std::optional<double> spec = test.options().spec;
  const bool has_same_spec = spec && rows.begin()->second.spec == *spec;
  if (spec && !has_same_spec)
    log::warn(sheet.place, ": was not made with --spec ", *spec, ", so verdicts are not compared");

  Changes changes;
  std::vector<std::pair<std::string, std::vector<std::string>>> kinds = {
      {"newly spent", {}},
      {"a new verdict", {}},
      {"a verdict withdrawn or reversed", {}},
      {"a life that moved by more than 10%", {}},
      {"started", {}},
      {"not listed before", {}},
      {"no longer listed", {}}};
  enum Kind : uint8_t { kSpent, kDecided, kReversed, kMoved, kStarted, kNew, kGone };
  for (const CellLife& cell : test.cells()) {
    OfCell& change = changes.cells.emplace_back();
    std::vector<std::string> clauses;
    const auto add = [&](Kind kind, std::string clause) {
      kinds[kind].second.push_back(cell.name);
      clauses.push_back(std::move(clause));
    };
    if (const auto row = rows.extract(cell.name)) {
      const Earlier& earlier = row.mapped();
      const bool compares_verdicts = has_same_spec && is_verdict(earlier.verdict);
      change = {earlier.end, compares_verdicts ? earlier.verdict : ""};
      if (earlier.state == "planned" && cell.state != State::kPlanned) add(kStarted, "started");
      if (earlier.state != "spent" && cell.state == State::kSpent) add(kSpent, "now spent");
      const std::string verdict = compares_verdicts ? name_of(test.verdict_of(cell)) : "";
      const bool came_true =
          verdict.ends_with("ed") && earlier.verdict == "will " + verdict.substr(0, 4);
      if (verdict != change.verdict_before && !came_true)
        add(earlier.verdict == "continue" ? kDecided : kReversed,
            concat(earlier.verdict, " became ", verdict));
      const double move = cell.end.value / earlier.end - 1;
      if (std::abs(move) > kTellingMove)
        add(kMoved,
            concat("life ", percent_in_words(std::abs(move)), move > 0 ? " longer" : " shorter"));
    } else {
      add(kNew, "new");
    }
    change.what = join(clauses, "; ");
  }
  for (const auto& [name, row] : rows) kinds[kGone].second.push_back(name);
  const std::string lead =
      bytes.empty() ? "Since " + file.filename().string() : "Since the earlier table";
  for (const auto& [what, names] : kinds) {
    if (!names.empty())
      changes.summary.push_back(concat(lead, ", ", what, ": ", counted(std::ssize(names), "cell"),
                                       " (", join_some(names, 4), ")."));
  }
  if (changes.summary.empty())
    changes.summary = {
        lead + ", no state or verdict has changed, and no life has moved by more than 10%."};
  return changes;
}

}  // namespace batteryrul::assessment
