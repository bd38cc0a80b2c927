#include "assemble.h"

#include <algorithm>

#include "batteryrul/data/simulate.h"
#include "batteryrul/io/names.h"
#include "copies.h"
#include "curves/charge_and_discharge.h"
#include "file_names.h"
#include "labels/bad_cycles.h"
#include "labels/comparable.h"
#include "labels/life_labels.h"
#include "layouts/nasa.h"
#include "layouts/qv_matrices.h"
#include "note_summary.h"
#include "parts_of_a_cell.h"

namespace batteryrul::data {
namespace {

bool lies_under(const std::string& path, const std::string& root) {
  return path.starts_with(root) &&
         (path.size() == root.size() || root.ends_with('/') || path[root.size()] == '/');
}

void set_name_parts(std::vector<RawCell>& raw_cells) {
  std::map<std::string, std::set<std::string>> sheets;
  for (const RawCell& raw : raw_cells) sheets[raw.origin.place.path].insert(raw.origin.place.sheet);
  for (RawCell& raw : raw_cells) {
    const auto& [place, label] = raw.origin;
    std::vector<std::string>& parts = raw.name_parts = folders_of(place.path);
    parts.push_back(cell_name_of_file(place.path));
    if (sheets[place.path].size() > 1) parts.push_back(place.sheet);
    if (raw.number_in_file > 0) parts.back() += concat("-", raw.number_in_file);
    if (!label.empty()) parts.push_back(label);
  }
}

bool can_follow(const RawCell& earlier, const RawCell& later) {
  return earlier.cell.cycles().back() < later.cell.cycles().front() &&
         earlier.charged_ah.empty() == later.charged_ah.empty() &&
         earlier.conditions.empty() == later.conditions.empty() &&
         earlier.cell.age_unit == later.cell.age_unit &&
         std::equal(earlier.cell.columns.begin(), earlier.cell.columns.end(),
                    later.cell.columns.begin(), later.cell.columns.end(),
                    [](auto& a, auto& b) { return a.name == b.name; });
}

void append(RawCell& raw, RawCell later) {
  const auto extend = [](auto& values, const auto& more) {
    values.insert(values.end(), more.begin(), more.end());
  };
  if (!raw.cell.standings.empty() || !later.cell.standings.empty()) {
    raw.cell.standings.resize(raw.cell.size());
    later.cell.standings.resize(later.cell.size());
    extend(raw.cell.standings, later.cell.standings);
  }
  extend(raw.conditions, later.conditions);
  extend(raw.zero_cycles, later.zero_cycles);
  for (size_t i = 0; i < later.cell.columns.size(); ++i) {
    extend(raw.cell.columns[i].values, later.cell.columns[i].values);
  }
  extend(raw.charged_ah, later.charged_ah);
  for (const Note& note : later.cell.notes) add_note(raw.cell.notes, note);
  add_note(raw.cell.notes,
           {"tables whose cycles follow each other were joined (--cells-by file parts them)"});
  if (later.stated_life) raw.stated_life = later.stated_life;
}

/// Joins the tables of cycles in a folder that have one label, or one name but for a part number
/// or a date, if their cycles follow each other.
void join_tables(std::vector<RawCell>& raw_cells, const ReadOptions& options) {
  if (options.cells_by == CellsBy::kFile) return;
  std::map<std::vector<std::string>, std::vector<RawCell*>> groups;
  for (RawCell& raw : raw_cells) {
    std::vector<std::string> key = folders_of(raw.origin.place.path);
    std::string name = raw.origin.label;
    if (name.empty() && options.cells_by != CellsBy::kFolder)
      name = split_file_name(raw.name_parts.back()).test;
    if (!name.empty()) key.push_back(name);
    if (!key.empty()) groups[key].push_back(&raw);
  }
  for (auto& [key, group] : groups) {
    std::stable_sort(group.begin(), group.end(), [](const RawCell* a, const RawCell* b) {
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
  std::erase_if(raw_cells, [](const RawCell& raw) { return raw.cell.columns.empty(); });
}

/// Adds the cells that the curves make, and lists the tables that went into them.
void add_cells_of_curves(FileContents& contents, const ReadOptions& options,
                         std::vector<std::string>& used) {
  std::map<std::vector<std::string>, size_t> tables;
  for (size_t i = 0; i < contents.raw_cells.size(); ++i)
    tables[contents.raw_cells[i].name_parts] = i;
  for (CellParts& cell_parts : group_by_cell(contents.curves, options)) {
    const io::Place& place = cell_parts.parts.front()->origin.place;
    try {
      RawCell raw = cycles_of(cell_parts.parts, options);
      raw.name_parts = cell_parts.name_parts;
      raw.cell.notes.insert(raw.cell.notes.begin(), cell_parts.notes.begin(),
                            cell_parts.notes.end());
      for (const Curves* part : cell_parts.parts) used.push_back(part->origin.place.path);
      // Battery Archive gives a cell twice. Both would put it on both sides of a split.
      const auto twin = tables.find(cell_parts.name_parts);
      if (twin == tables.end()) {
        contents.raw_cells.push_back(std::move(raw));
        continue;
      }
      RawCell& summary = contents.raw_cells[twin->second];
      contents.omissions.push_back({summary.origin.place, "sums up curves that were read instead"});
      summary = std::move(raw);
      tables.erase(twin);
    } catch (const io::NoData& cause) {
      for (const Curves* part : cell_parts.parts) {
        contents.omissions.push_back(
            {part->origin.place, concat("was read as ", part->layout, ", but ", cause.what())});
      }
    } catch (const InputError& error) {
      if (!options.skip_damaged) throw;
      contents.omissions.push_back({place, error.what(), true});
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
                 FileContents& contents, const ReadOptions& options) {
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
    if (contents.raw_cells.empty() || !is_excused) refuse_root(root, contents.omissions);
    if (std::filesystem::is_directory(root))
      contents.omissions.push_back({{root}, "holds no cell"});
  }
}

void check_columns_were_found(const FileContents& contents, const ReadOptions& options) {
  for (const auto& [meaning, header] : options.columns) {
    if (header == "none" || contents.named_columns.contains(meaning) || contents.readings.empty())
      continue;
    std::vector<std::string> headers;
    for (const auto& entry : contents.readings) {
      for (const ColumnUse& column : entry.first.columns) headers.push_back(column.header);
    }
    throw InputError(contents.readings.begin()->second.front(), ": has no column ",
                     in_quotes(header), ", which was named as the ", meaning, "; did you mean ",
                     in_quotes(nearest(header, headers)), "?");
  }
}

}  // namespace

Dataset assemble(FileContents contents, const std::vector<std::string>& roots,
                 const ReadOptions& options) {
  check_columns_were_found(contents, options);
  Dataset dataset;
  std::vector<std::string> used;
  if (!contents.nasa_indexes.empty()) {
    for (const Curves& curves : contents.curves) used.push_back(curves.origin.place.path);
  }
  assemble_nasa_cells(contents, options, dataset.notes);
  for (const RawCell& raw : contents.raw_cells) used.push_back(raw.origin.place.path);
  set_name_parts(contents.raw_cells);
  join_tables(contents.raw_cells, options);
  add_cells_of_curves(contents, options, used);
  check_roots(roots, used, contents, options);

  name_cells(contents.raw_cells);
  add_qv_matrices(contents.raw_cells, options, dataset);
  std::vector<std::string> emptied;
  for (RawCell& raw : contents.raw_cells) {
    find_comparable_cycles(raw, options);
    clean(raw, options);
    if (raw.cell.size() == 0) {
      emptied.push_back(raw.cell.name);
      continue;
    }
    label_life(raw, options);
    dataset.simulated |= raw.origin.label.starts_with(kSimulatedPrefix) ||
                         raw.origin.label.find(concat("/", kSimulatedPrefix)) != std::string::npos;
    dataset.cells.push_back(std::exchange(raw, {}).cell);
  }
  if (!emptied.empty()) {
    const std::string loss = "the cleaning rules left no cycle of " + join_some(emptied);
    if (dataset.cells.empty()) throw InputError(loss);
    dataset.notes.push_back(loss);
  }
  std::sort(dataset.cells.begin(), dataset.cells.end(),
            [](const Cell& a, const Cell& b) { return io::natural_less(a.name, b.name); });

  for (auto& more : {sum_up_omissions(contents.omissions), sum_up_notes(dataset.cells, false)}) {
    dataset.notes.insert(dataset.notes.end(), more.begin(), more.end());
  }
  dataset.warnings = sum_up_notes(dataset.cells, true);
  compare_cells(dataset);
  dataset.readings = std::move(contents.readings);
  return dataset;
}

}  // namespace batteryrul::data
