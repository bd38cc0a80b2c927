#include "assemble.h"

#include <algorithm>

#include "batteryrul/data/simulate.h"
#include "batteryrul/io/names.h"
#include "cleaning.h"
#include "cycles.h"
#include "file_names.h"
#include "life.h"
#include "nasa.h"
#include "notes.h"
#include "series.h"

namespace batteryrul::data {
namespace {

bool lies_under(const std::string& path, const std::string& root) {
  return path.starts_with(root) &&
         (path.size() == root.size() || root.ends_with('/') || path[root.size()] == '/');
}

void set_name_parts(std::vector<Record>& records) {
  std::map<std::string, std::set<std::string>> sheets;
  for (const Record& record : records)
    sheets[record.origin.place.path].insert(record.origin.place.sheet);
  for (Record& record : records) {
    const auto& [place, label] = record.origin;
    std::vector<std::string>& parts = record.name_parts = folders_of(place.path);
    parts.push_back(cell_name_of_file(place.path));
    if (sheets[place.path].size() > 1) parts.push_back(place.sheet);
    if (record.number_in_file > 0) parts.back() += concat("-", record.number_in_file);
    if (!label.empty()) parts.push_back(label);
  }
}

bool can_follow(const Record& earlier, const Record& later) {
  return earlier.cell.cycles().back() < later.cell.cycles().front() &&
         earlier.charged_ah.empty() == later.charged_ah.empty() &&
         std::equal(earlier.cell.columns.begin(), earlier.cell.columns.end(),
                    later.cell.columns.begin(), later.cell.columns.end(),
                    [](auto& a, auto& b) { return a.name == b.name; });
}

void append(Record& record, Record later) {
  const auto extend = [](std::vector<double>& values, const std::vector<double>& more) {
    values.insert(values.end(), more.begin(), more.end());
  };
  for (size_t i = 0; i < later.cell.columns.size(); ++i) {
    extend(record.cell.columns[i].values, later.cell.columns[i].values);
  }
  extend(record.charged_ah, later.charged_ah);
  for (const Note& note : later.cell.notes) add_note(record.cell.notes, note);
  add_note(record.cell.notes,
           {"tables whose cycles follow each other were joined (--cells-by file parts them)"});
  if (later.stated_life) record.stated_life = later.stated_life;
}

/// Joins the tables of cycles in a folder that have one label, or one name but for a part number
/// or a date, if their cycles follow each other.
void join_tables(std::vector<Record>& records, const ReadOptions& options) {
  if (options.cells_by == CellsBy::kFile) return;
  std::map<std::vector<std::string>, std::vector<Record*>> groups;
  for (Record& record : records) {
    std::vector<std::string> key = folders_of(record.origin.place.path);
    std::string name = record.origin.label;
    if (name.empty() && options.cells_by != CellsBy::kFolder)
      name = series_name(record.name_parts.back()).test;
    if (!name.empty()) key.push_back(name);
    if (!key.empty()) groups[key].push_back(&record);
  }
  for (auto& [key, group] : groups) {
    std::stable_sort(group.begin(), group.end(), [](const Record* a, const Record* b) {
      return a->cell.cycles().front() < b->cell.cycles().front();
    });
    const auto clash = std::adjacent_find(group.begin(), group.end(),
                                          [](auto* a, auto* b) { return !can_follow(*a, *b); });
    if (clash != group.end() && options.cells_by == CellsBy::kFolder) {
      throw InputError(clash[1]->origin.place.shown(),
                       ": its cycles or columns do not follow those of ",
                       (*clash)->origin.place.shown(), ", so --cells-by folder cannot join them");
    }
    if (clash != group.end() || (group.size() == 1 && options.cells_by != CellsBy::kFolder))
      continue;
    for (size_t i = 1; i < group.size(); ++i) append(*group.front(), std::exchange(*group[i], {}));
    group.front()->name_parts = key;
  }
  std::erase_if(records, [](const Record& record) { return record.cell.columns.empty(); });
}

/// Adds the cells that the curves make, and lists the tables that went into them.
void add_series(Findings& findings, const ReadOptions& options, std::vector<std::string>& used) {
  std::map<std::vector<std::string>, size_t> tables;
  for (size_t i = 0; i < findings.records.size(); ++i) tables[findings.records[i].name_parts] = i;
  for (Series& series : group_into_series(findings.curves, options)) {
    const io::Place& place = series.parts.front()->origin.place;
    try {
      Record record = cycles_of(series.parts, options);
      record.name_parts = series.name_parts;
      record.cell.notes.insert(record.cell.notes.begin(), series.notes.begin(), series.notes.end());
      for (const Curves* part : series.parts) used.push_back(part->origin.place.path);
      // Battery Archive gives a cell twice. Both would put it on both sides of a split.
      const auto twin = tables.find(series.name_parts);
      if (twin == tables.end()) {
        findings.records.push_back(std::move(record));
        continue;
      }
      Record& summary = findings.records[twin->second];
      findings.omissions.push_back({summary.origin.place, "sums up curves that were read instead"});
      summary = std::move(record);
      tables.erase(twin);
    } catch (const io::NoData& cause) {
      for (const Curves* part : series.parts) {
        findings.omissions.push_back(
            {part->origin.place, concat("was read as ", part->layout, ", but ", cause.what())});
      }
    } catch (const InputError& error) {
      if (!options.skip_damaged) throw;
      findings.omissions.push_back({place, error.what(), true});
    }
  }
}

[[noreturn]] void refuse_root(const std::string& root, const std::vector<Omission>& omissions) {
  std::vector<Omission> inside;
  std::copy_if(omissions.begin(), omissions.end(), std::back_inserter(inside),
               [&](const Omission& omission) { return lies_under(omission.place.path, root); });
  if (inside.size() == 1) {
    const Omission& only = inside.front();
    throw InputError(only.is_damage ? only.cause : only.place.shown() + ": " + only.cause);
  }
  std::vector<std::string> causes = sum_up_omissions(inside);
  causes.resize(std::min<size_t>(causes.size(), 5));
  throw InputError(root, ": holds no cell", causes.empty() ? "" : "; ", join(causes, "; "));
}

/// A path that gives nothing is a mistake, unless it is one of many that a shell pattern brought.
void check_roots(const std::vector<std::string>& roots, std::vector<std::string> used,
                 Findings& findings, const ReadOptions& options) {
  std::sort(used.begin(), used.end());
  std::map<std::string, int> given_in_folder;
  for (const std::string& root : roots)
    ++given_in_folder[std::filesystem::path(root).parent_path()];
  for (const std::string& root : roots) {
    const auto under =
        std::lower_bound(used.begin(), used.end(), root.ends_with('/') ? root : root + "/");
    if (std::binary_search(used.begin(), used.end(), root) ||
        (under != used.end() && lies_under(*under, root)))
      continue;
    const bool is_excused =
        options.skip_damaged || given_in_folder[std::filesystem::path(root).parent_path()] > 2;
    if (findings.records.empty() || !is_excused) refuse_root(root, findings.omissions);
    if (std::filesystem::is_directory(root))
      findings.omissions.push_back({{root}, "holds no cell"});
  }
}

void check_columns_were_found(const Findings& findings, const ReadOptions& options) {
  for (const auto& [meaning, header] : options.columns) {
    if (header == "none" || findings.named_columns.contains(meaning) || findings.readings.empty())
      continue;
    std::vector<std::string> headers;
    for (const auto& entry : findings.readings) {
      for (const ColumnUse& column : entry.first.columns) headers.push_back(column.header);
    }
    throw InputError(findings.readings.begin()->second.front(), ": has no column ",
                     in_quotes(header), ", which was named as the ", meaning, "; did you mean ",
                     in_quotes(nearest(header, headers)), "?");
  }
}

}  // namespace

Dataset assemble(Findings findings, const std::vector<std::string>& roots,
                 const ReadOptions& options) {
  check_columns_were_found(findings, options);
  Dataset dataset;
  std::vector<std::string> used;
  if (!findings.nasa_indexes.empty()) {
    for (const Curves& curves : findings.curves) used.push_back(curves.origin.place.path);
  }
  assemble_nasa_cells(findings, options, dataset.notes);
  for (const Record& record : findings.records) used.push_back(record.origin.place.path);
  set_name_parts(findings.records);
  join_tables(findings.records, options);
  add_series(findings, options, used);
  check_roots(roots, used, findings, options);

  name_cells(findings.records);
  std::vector<std::string> emptied;
  for (Record& record : findings.records) {
    clean(record, options);
    if (record.cell.size() == 0) {
      emptied.push_back(record.cell.name);
      continue;
    }
    label_life(record, options);
    dataset.simulated |=
        record.origin.label.starts_with(kSimulatedPrefix) ||
        record.origin.label.find(concat("/", kSimulatedPrefix)) != std::string::npos;
    dataset.cells.push_back(std::exchange(record, {}).cell);
  }
  if (!emptied.empty()) {
    const std::string loss = "the cleaning rules left no cycle of " + join_some(emptied);
    if (dataset.cells.empty()) throw InputError(loss);
    dataset.notes.push_back(loss);
  }
  std::sort(dataset.cells.begin(), dataset.cells.end(),
            [](const Cell& a, const Cell& b) { return io::natural_less(a.name, b.name); });

  for (auto& more : {sum_up_omissions(findings.omissions), sum_up_notes(dataset.cells)}) {
    dataset.notes.insert(dataset.notes.end(), more.begin(), more.end());
  }
  dataset.readings = std::move(findings.readings);
  return dataset;
}

}  // namespace batteryrul::data
