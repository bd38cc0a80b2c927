#include "join_tables.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "columns/header_words.h"
#include "file_names.h"

namespace batteryrul::data {
namespace {

using Key = std::vector<std::string>;

void drop_emptied(std::vector<RawCell>& raw_cells) {
  std::erase_if(raw_cells, [](const RawCell& raw) { return raw.cell.columns.empty(); });
}

/// Its name, but for the words in it that say what is measured.
Key key_without_quantity(const RawCell& raw) {
  Key key;
  for (const std::string& part : raw.name_parts) {
    if (std::string rest = split_off_quantity(part).rest; !rest.empty())
      key.push_back(std::move(rest));
  }
  return key;
}

void add_columns(RawCell& raw, const RawCell& other) {
  const std::vector<double>& cycles = other.cell.cycles();
  for (const Column& column : other.cell.columns) {
    if (raw.cell.find(column.name)) continue;
    std::vector<double> values;
    for (const double cycle : raw.cell.cycles()) {
      const auto same = std::ranges::lower_bound(cycles, cycle);
      values.push_back(same != cycles.end() && *same == cycle ? column.values[same - cycles.begin()]
                                                              : kMissing);
    }
    raw.cell.columns.push_back({column.name, std::move(values)});
  }
  add_note(raw.cell.notes,
           {"tables of its other quantities were joined (--cells-by file parts them)"});
}

void join_quantities(std::vector<RawCell>& raw_cells) {
  const auto has_life = [](const RawCell& raw) { return raw.health() || raw.cell.find("rul"); };
  if (std::ranges::all_of(raw_cells, has_life)) return;
  std::multimap<Key, RawCell*> with_life;
  for (RawCell& raw : raw_cells) {
    if (has_life(raw)) with_life.emplace(key_without_quantity(raw), &raw);
  }
  for (RawCell& raw : raw_cells) {
    if (has_life(raw)) continue;
    const Key key = key_without_quantity(raw);
    if (with_life.count(key) == 1 &&
        with_life.find(key)->second->cell.age_unit == raw.cell.age_unit)
      add_columns(*with_life.find(key)->second, std::exchange(raw, {}));
  }
  drop_emptied(raw_cells);
}

/// Whether the rows that both have are the same. The last of an export may have been unfinished.
bool overlap_agrees(const RawCell& earlier, const RawCell& later) {
  const std::vector<double>& cycles = earlier.cell.cycles();
  const std::vector<double>* own = earlier.health();
  const std::vector<double>* other = later.health();
  size_t row = std::ranges::lower_bound(cycles, later.cell.cycles().front()) - cycles.begin();
  const size_t shared = std::min(cycles.size() - row, later.cell.size());
  if (!own || !other || shared == 0) return false;
  for (size_t i = 0; i < shared; ++i, ++row) {
    const bool is_last = i + 1 == shared && (i > 0 || row > 0);
    if (cycles[row] != later.cell.cycles()[i] ||
        (!is_last && std::abs((*own)[row] - (*other)[i]) > 1e-9 * std::abs((*own)[row])))
      return false;
  }
  return true;
}

/// Whether `later` counts from the start again, but at the capacity that `earlier` had faded to.
bool restarts_count(const RawCell& earlier, const RawCell& later) {
  const std::vector<double>* own = earlier.health();
  if (!own || !later.health() || later.cell.cycles().front() > 1 || !earlier.cell.age_unit.empty())
    return false;
  const double jump = std::abs(later.health()->front() - own->back());
  return jump < 0.03 * own->back() && 3 * jump < own->front() - own->back();
}

bool have_like_columns(const RawCell& a, const RawCell& b) {
  return a.cell.age_unit == b.cell.age_unit && a.is_dated == b.is_dated &&
         std::ranges::equal(a.cell.columns, b.cell.columns, {}, &Column::name, &Column::name);
}

bool is_one_of_a_series(const RawCell& raw) {
  const std::string file = cell_name_of_file(raw.origin.place.path);
  const Key folders = folders_of(raw.origin.place.path);
  return split_file_name(file).test != file || folders_of_test(folders) != folders;
}

enum class Link { kNone, kFollows, kOverlaps, kRestarts };

Link link_between(const RawCell& earlier, const RawCell& later) {
  if (!have_like_columns(earlier, later)) return Link::kNone;
  if (earlier.cell.cycles().back() < later.cell.cycles().front()) return Link::kFollows;
  // One record twice is a copy, unless the names say that it was exported again.
  const bool is_copy = earlier.cell.cycles() == later.cell.cycles() && !is_one_of_a_series(later) &&
                       !is_one_of_a_series(earlier);
  if (!is_copy && overlap_agrees(earlier, later)) return Link::kOverlaps;
  return restarts_count(earlier, later) ? Link::kRestarts : Link::kNone;
}

void join_part(RawCell& raw, RawCell later, Link link) {
  const std::vector<double>& cycles = raw.cell.cycles();
  if (link == Link::kRestarts) later.shift_ages(cycles.back() + 1 - later.cell.cycles().front());
  if (link == Link::kOverlaps) {
    add_note(raw.cell.notes, {"its exports overlap, and each cycle was taken once"});
    if (later.cell.cycles().back() < cycles.back()) return;
    std::vector<size_t> rows(std::ranges::lower_bound(cycles, later.cell.cycles().front()) -
                             cycles.begin());
    std::iota(rows.begin(), rows.end(), 0);
    std::erase_if(raw.zero_cycles,
                  [&](double cycle) { return cycle >= later.cell.cycles().front(); });
    raw = raw.subset(rows);
  }
  raw.append(std::move(later));
  add_note(raw.cell.notes,
           {"tables whose cycles follow each other were joined (--cells-by file parts them)"});
}

/// Joins them all if each has a link to the one before, and else none.
bool join_group(std::vector<RawCell*>& group, const ReadOptions& options) {
  const auto starts_at_one = [](const RawCell* raw) { return raw->cell.cycles().front() <= 1; };
  // Parts that each count from the start are in the order of their names.
  if (!std::ranges::all_of(group, starts_at_one))
    std::ranges::stable_sort(group, {},
                             [](const RawCell* raw) { return raw->cell.cycles().front(); });
  std::vector<Link> links;
  for (size_t i = 1; i < group.size(); ++i) {
    if (links.emplace_back(link_between(*group[i - 1], *group[i])) != Link::kNone) continue;
    if (options.cells_by != CellsBy::kFolder) return false;
    throw InputError(group[i]->origin.place.shown(),
                     ": its cycles or columns do not follow those of ",
                     group[i - 1]->origin.place.shown(), ", so --cells-by folder cannot join them");
  }
  const auto restarts = std::ranges::count(links, Link::kRestarts);
  if (restarts > 0 && restarts < std::ssize(links)) return false;
  for (size_t i = 1; i < group.size(); ++i) {
    RawCell& raw = *group.front();
    // A short export may lie within the one before it, and then the next does too.
    const bool lies_within = links[i - 1] == Link::kFollows &&
                             raw.cell.cycles().back() >= group[i]->cell.cycles().front();
    join_part(raw, std::exchange(*group[i], {}), lies_within ? Link::kOverlaps : links[i - 1]);
  }
  return true;
}

/// The tables in a folder that have one label, or one name but for a part number or a date.
void join_parts(std::vector<RawCell>& raw_cells, const ReadOptions& options, bool across_folders) {
  std::map<Key, std::vector<RawCell*>> groups;
  for (RawCell& raw : raw_cells) {
    Key key = folders_of(raw.origin.place.path);
    if (across_folders && key == folders_of_test(key)) continue;
    if (across_folders) key = folders_of_test(key);
    std::string name = raw.origin.label;
    if (name.empty() && options.cells_by != CellsBy::kFolder)
      name = split_file_name(raw.name_parts.back()).test;
    if (!name.empty()) key.push_back(name);
    if (!key.empty()) groups[key].push_back(&raw);
  }
  for (auto& [key, group] : groups) {
    if ((group.size() > 1 || options.cells_by == CellsBy::kFolder) && join_group(group, options))
      group.front()->name_parts = key;
  }
  drop_emptied(raw_cells);
}

}  // namespace

void join_tables(std::vector<RawCell>& raw_cells, const ReadOptions& options) {
  if (options.cells_by == CellsBy::kFile) return;
  join_quantities(raw_cells);
  join_parts(raw_cells, options, false);
  if (options.cells_by != CellsBy::kFolder) join_parts(raw_cells, options, true);
}

}  // namespace batteryrul::data
