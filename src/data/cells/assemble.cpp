#include "assemble.h"

#include <algorithm>

#include "batteryrul/data/simulate.h"
#include "batteryrul/io/names.h"
#include "continued_tests.h"
#include "copies.h"
#include "curves/charge_and_discharge.h"
#include "file_names.h"
#include "join_tables.h"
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
      used.insert(used.end(), cell_parts.merged_files.begin(), cell_parts.merged_files.end());
      // Battery Archive gives a cell twice. Both would put it on both sides of a split.
      const auto twin = tables.find(cell_parts.name_parts);
      if (twin == tables.end()) {
        contents.raw_cells.push_back(std::move(raw));
        continue;
      }
      RawCell& summary = contents.raw_cells[twin->second];
      contents.omissions.push_back(
          {summary.origin.place, "sums up curves that were read instead", false, true});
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

/// Whatever might have been a cell is a warning. The other sheets of a cycler's workbook are not.
void report(const std::vector<Omission>& omissions, const std::vector<std::string>& used,
            Dataset& dataset) {
  const std::set<std::string_view> read(used.begin(), used.end());
  std::vector<Omission> routine;
  std::vector<Omission> lost;
  for (const Omission& omission : omissions) {
    const bool is_other_sheet = read.contains(omission.place.path) && !omission.is_damage &&
                                omission.cause != kNoRows &&
                                !omission.cause.starts_with("was read as");
    (omission.is_repeat || is_other_sheet ? routine : lost).push_back(omission);
  }
  for (const bool is_warning : {false, true}) {
    std::vector<std::string>& said = is_warning ? dataset.warnings : dataset.notes;
    std::ranges::move(sum_up_omissions(is_warning ? lost : routine), std::back_inserter(said));
    std::ranges::move(sum_up_notes(dataset.cells, is_warning), std::back_inserter(said));
  }
}

}  // namespace

Dataset assemble(FileContents contents, const std::vector<std::string>& roots,
                 const ReadOptions& options, const Ratings& ratings) {
  check_columns_were_found(contents, options);
  Dataset dataset;
  std::vector<std::string> used;
  if (!contents.nasa_indexes.empty()) {
    for (const Curves& curves : contents.curves) used.push_back(curves.origin.place.path);
  }
  assemble_nasa_cells(contents, options, dataset.warnings);
  for (const RawCell& raw : contents.raw_cells) used.push_back(raw.origin.place.path);
  set_name_parts(contents.raw_cells);
  join_tables(contents.raw_cells, options);
  if (options.cells_by != CellsBy::kFile) join_continued_tests(contents.raw_cells);
  add_cells_of_curves(contents, options, used);
  check_roots(roots, used, contents, options);

  name_cells(contents.raw_cells);
  add_qv_matrices(contents.raw_cells, options, dataset);
  std::vector<std::string> names;
  for (const RawCell& raw : contents.raw_cells) names.push_back(raw.cell.name);
  const std::vector<double> rated_ah =
      ratings ? ratings(names) : std::vector(names.size(), kMissing);
  ReadOptions of_cell = options;
  std::vector<std::string> emptied;
  for (RawCell& raw : contents.raw_cells) {
    if (raw.is_dated) raw.shift_ages(-raw.cell.cycles().front());
    find_comparable_cycles(raw, options);
    clean(raw, options);
    if (raw.cell.size() == 0) {
      emptied.push_back(raw.cell.name);
      continue;
    }
    const double own_ah = rated_ah[&raw - contents.raw_cells.data()];
    of_cell.nominal_ah = own_ah > 0 ? own_ah : options.nominal_ah;
    label_life(raw, of_cell);
    dataset.simulated |= raw.origin.label.starts_with(kSimulatedPrefix) ||
                         raw.origin.label.find(concat("/", kSimulatedPrefix)) != std::string::npos;
    dataset.cells.push_back(std::exchange(raw, {}).cell);
  }
  if (!emptied.empty()) {
    const std::string loss = "the cleaning rules left no cycle of " + join_some(emptied);
    if (dataset.cells.empty()) throw InputError(loss);
    dataset.warnings.push_back(loss);
  }
  std::sort(dataset.cells.begin(), dataset.cells.end(),
            [](const Cell& a, const Cell& b) { return io::natural_less(a.name, b.name); });

  report(contents.omissions, used, dataset);
  compare_cells(dataset);
  dataset.readings = std::move(contents.readings);
  return dataset;
}

}  // namespace batteryrul::data
