#include "parts_of_a_cell.h"

#include <algorithm>
#include <map>
#include <set>

#include "batteryrul/io/names.h"
#include "curves/charge_and_discharge.h"
#include "curves/overlap.h"
#include "file_names.h"

namespace batteryrul::data {
namespace {

using DateReading = double io::Date::*;

/// The sheets of one file that hold one cell.
struct Part {
  const Curves& front() const { return *tables.front(); }
  const Curves& back() const { return *tables.back(); }
  const std::string& path() const { return front().origin.place.path; }
  bool is_dated() const { return front().start && back().end; }
  int64_t samples() const {
    int64_t count = 0;
    for (const Curves* table : tables) count += table->samples;
    return count;
  }

  std::vector<Curves*> tables;
  std::string file;
  FileNameParts name;
  /// Its label, or its sheet if the file holds several cells.
  std::string member;
  /// The files that were merged into it.
  std::vector<std::string> merged;
};

using Parts = std::vector<Part>;

bool is_next_sheet(const Part& part, const Curves& sheet) {
  const Origin& first = part.front().origin;
  if (first.place.path != sheet.origin.place.path || first.label != sheet.origin.label)
    return false;
  const std::string& name = sheet.origin.place.sheet;
  const FileNameParts cell_parts = split_file_name(name);
  return carries_on(part.back(), sheet) || name.starts_with(first.place.sheet + "_") ||
         (cell_parts.is_numbered_part &&
          cell_parts.test == split_file_name(first.place.sheet).test);
}

Parts parts_of(std::vector<Curves>& all) {
  Parts parts;
  std::map<std::string, int> unlabelled_in_file;
  for (Curves& curves : all) {
    if (!parts.empty() && is_next_sheet(parts.back(), curves)) {
      parts.back().tables.push_back(&curves);
      continue;
    }
    const std::string file = cell_name_of_file(curves.origin.place.path);
    parts.push_back({{&curves}, file, split_file_name(file), curves.origin.label});
    if (curves.origin.label.empty()) ++unlabelled_in_file[curves.origin.place.path];
  }
  for (Part& part : parts) {
    if (part.member.empty() && unlabelled_in_file[part.path()] > 1)
      part.member = part.front().origin.place.sheet;
  }
  return parts;
}

bool are_dated(const Parts& parts) {
  return std::all_of(parts.begin(), parts.end(), [](const Part& part) { return part.is_dated(); });
}

/// Parts in the order measured.
struct Timeline {
  Parts parts;
  /// Those that hold the start of another, or all of it.
  std::vector<std::string> repeats;
  bool overlaps = false;
  double longest_pause_s = 0;
  /// The other reading of the dates gives another order.
  bool is_ambiguous = false;
};

bool is_repeat(const Part& a, const Part& b) {
  const auto opening_ah = [](const Part& part) {
    for (const CurrentSegment& segment : part.front().segments) {
      if (segment.cc.exists()) return segment.ah;
    }
    return 0.0;
  };
  return a.front().first.voltage_v == b.front().first.voltage_v && opening_ah(a) == opening_ah(b);
}

void drop_repeats(Timeline& line, DateReading reading) {
  constexpr double kClockSlackS = 3600;
  Parts kept;
  for (Part& part : line.parts) {
    if (!kept.empty()) {
      Part& former = kept.back();
      const double start_s = (*part.front().start).*reading;
      if (start_s == (*former.front().start).*reading && is_repeat(former, part)) {
        if (part.samples() > former.samples()) std::swap(part, former);
        line.repeats.push_back(part.file);
        continue;
      }
      const double pause_s = start_s - (*former.back().end).*reading;
      const double length_s = (*former.back().end).*reading - (*former.front().start).*reading;
      line.overlaps |= pause_s < -std::min(kClockSlackS, length_s / 2);
      line.longest_pause_s = std::max(line.longest_pause_s, pause_s);
    }
    kept.push_back(std::move(part));
  }
  line.parts = std::move(kept);
}

/// By the dates in the files, else by those in their names, else by a clock that runs through
/// them, else by name.
Timeline timeline_of(const Parts& parts, DateOrder given) {
  const bool dated = are_dated(parts);
  const auto date_of = [&](const Part& part) {
    return dated ? part.front().start : part.name.date;
  };
  std::optional<Timeline> found;
  for (const DateReading reading : {&io::Date::month_first, &io::Date::day_first}) {
    if (given ==
            (reading == &io::Date::day_first ? DateOrder::kMonthFirst : DateOrder::kDayFirst) ||
        !std::all_of(parts.begin(), parts.end(), [&](const Part& part) {
          return date_of(part) && !std::isnan((*date_of(part)).*reading);
        })) {
      continue;
    }
    Timeline line{parts};
    std::stable_sort(line.parts.begin(), line.parts.end(), [&](const Part& a, const Part& b) {
      return (*date_of(a)).*reading < (*date_of(b)).*reading;
    });
    if (dated) drop_repeats(line, reading);
    if (!found || (found->overlaps && !line.overlaps)) {
      found = std::move(line);
    } else if (!line.overlaps) {
      found->is_ambiguous =
          !std::equal(line.parts.begin(), line.parts.end(), found->parts.begin(),
                      found->parts.end(), [](auto& a, auto& b) { return a.tables == b.tables; });
    }
  }
  if (found) return *found;
  Timeline line{parts};
  std::stable_sort(line.parts.begin(), line.parts.end(), [](const Part& a, const Part& b) {
    return a.front().first.time_s < b.front().first.time_s;
  });
  const auto restarts = [](const Part& a, const Part& b) {
    return b.front().first.time_s < a.back().last.time_s;
  };
  if (std::adjacent_find(line.parts.begin(), line.parts.end(), restarts) != line.parts.end())
    line.parts = parts;
  return line;
}

/// The largest of the first few charges and discharges from `first`; 0 if there are too few.
template <typename Iterator>
double size_near(Iterator first, Iterator last) {
  constexpr int kFew = 6;
  double ah = 0;
  int seen = 0;
  for (; first != last && seen < kFew; ++first) {
    if (!first->cc.exists()) continue;
    ah = std::max(ah, first->ah);
    ++seen;
  }
  return seen < 2 ? 0 : ah;
}

/// Whether a part starts as good as new after one that had faded below `faded`: another cell.
bool starts_new_again(const Parts& parts, double faded) {
  const auto opening = [](const Part& part) {
    return size_near(part.front().segments.begin(), part.front().segments.end());
  };
  const double new_ah = opening(parts.front());
  return std::adjacent_find(parts.begin(), parts.end(), [&](const Part& a, const Part& b) {
           const double end_ah = size_near(a.back().segments.rbegin(), a.back().segments.rend());
           return end_ah > 0 && end_ah < faded * new_ah && end_ah < faded * opening(a) &&
                  opening(b) > 0.98 * new_ah;
         }) != parts.end();
}

/// Whether each part goes on with the clock or the cycle count of the one before.
bool runs_through(const Parts& parts) {
  return std::adjacent_find(parts.begin(), parts.end(), [](const Part& a, const Part& b) {
           const double gain = b.front().first.cycle - a.back().last.cycle;
           const bool counts_on = b.front().first.cycle > 1 && (gain == 0 || gain == 1);
           return !counts_on && !carries_on(a.back(), b.front());
         }) == parts.end();
}

/// A running test is exported again and again, from its beginning or from some way back. Files
/// whose names do not mark different cells are one, where they hold the same samples.
void merge_exports(Parts& parts) {
  std::map<std::vector<std::string>, std::vector<Part*>> candidates;
  for (Part& part : parts) {
    std::vector<std::string> key = folders_of_test(folders_of(part.path()));
    key.insert(key.end(),
               {part.member, cell_mark(part.file),
                cell_mark(part.file).empty() && part.member.empty() ? part.name.test : ""});
    if (part.tables.size() == 1) candidates[key].push_back(&part);
  }
  for (auto& [key, group] : candidates) {
    std::ranges::stable_sort(group, {}, [](const Part* part) {
      const Curves& curves = part->front();
      return std::pair(curves.first.cycle,
                       curves.start ? std::fmin(curves.start->month_first, curves.start->day_first)
                                    : curves.first.time_s);
    });
    for (size_t whole = 0, i = 1; i < group.size(); ++i) {
      Part& part = *group[whole];
      if (!merge_overlap(*part.tables.front(), *group[i]->tables.front())) {
        whole = i;
        continue;
      }
      add_count(
          part.tables.front()->notes,
          "exports that repeat another's samples were merged with it (--cells-by file parts them)",
          1);
      part.merged.push_back(group[i]->path());
      if (part.name.test == group[i]->name.test && !part.name.test.empty())
        part.file = part.name.test;
      group[i]->tables.clear();
    }
  }
  std::erase_if(parts, [](const Part& part) { return part.tables.empty(); });
}

class Grouper {
 public:
  explicit Grouper(const ReadOptions& options) : options_(options) {}

  void add_folder(const std::vector<std::string>& folders, const Parts& parts) {
    folders_ = folders;
    // A label names a cell whatever the file; a sheet only within a test.
    std::map<std::pair<std::string, std::string>, Parts> tests;
    for (const Part& part : parts) {
      const bool ignores_file =
          options_.cells_by == CellsBy::kFolder || !part.front().origin.label.empty();
      tests[{options_.cells_by == CellsBy::kFile ? part.path()
             : ignores_file                      ? ""
                                                 : part.name.test,
             part.member}]
          .push_back(part);
    }
    if (detects() && tests.size() > 1 && join_unnamed(parts)) return;
    for (const auto& [key, members] : tests) add_test(key.first, members);
  }

  std::vector<CellParts> cell_parts;

 private:
  bool detects() const {
    return options_.cells_by != CellsBy::kFile && options_.cells_by != CellsBy::kFolder;
  }

  void add_test(const std::string& test, const Parts& parts) {
    if (parts.size() == 1 && options_.cells_by != CellsBy::kFolder)
      return add({parts}, parts.front().file);
    const Timeline line = timeline_of(parts, options_.date_order);
    const auto all = [&](auto holds) { return std::all_of(parts.begin(), parts.end(), holds); };
    const bool is_one =
        !detects() ||
        (!line.overlaps &&
         (all([](const Part& part) { return part.name.is_numbered_part; }) ||
          runs_through(line.parts) ||
          ((are_dated(parts) || all(has_full_date)) && !starts_new_again(line.parts, 0.9))));
    if (is_one) return add(line, options_.cells_by == CellsBy::kFile ? parts.front().file : test);
    for (const Part& part : parts) {
      add({{part}}, part.file);
      cell_parts.back().notes.push_back(
          {"files with like names do not follow each other, so each is a cell (--cells-by folder "
           "joins them)"});
    }
  }

  /// "cell_1_2_25" need not be a date, but with a year in full it is.
  static bool has_full_date(const Part& part) {
    const std::string rest =
        part.file.substr(part.file.starts_with(part.name.test) ? part.name.test.size() : 0);
    return part.name.date && std::search_n(rest.begin(), rest.end(), 4, '0', [](char c, char) {
                               return io::is_digit(c);
                             }) != rest.end();
  }

  /// Files whose names do not say so are one test only if everything else does.
  bool join_unnamed(const Parts& parts) {
    constexpr double kLongestPauseS = 30 * 86400.0;
    std::set<std::string> marks;
    std::set<std::string> tests;
    for (const Part& part : parts) {
      if (!part.member.empty() || part.front().segments.empty() ||
          part.front().header_line != parts.front().front().header_line) {
        return false;
      }
      marks.insert(cell_mark(part.file));
      if (part.name.test != part.file) tests.insert(part.name.test);
    }
    if (marks.size() > 1 || tests.size() > 1) return false;
    const Timeline line = timeline_of(parts, options_.date_order);
    if (line.overlaps || line.parts.size() == 1) return false;
    const bool follows = are_dated(parts) && line.longest_pause_s < kLongestPauseS;
    if (!(follows || runs_through(line.parts)) || starts_new_again(line.parts, 0.97)) return false;
    add(line, "");
    return true;
  }

  /// An empty `name` stands for the folder's.
  void add(const Timeline& line, const std::string& name) {
    const Part& first = line.parts.front();
    if (line.is_ambiguous) {
      throw InputError(
          first.path(),
          ": its dates may put the day or the month first, which changes the order of ",
          "the cell's files; settle it with --date-order day_first or --date-order month_first");
    }
    CellParts& added = cell_parts.emplace_back(CellParts{.name_parts = folders_});
    for (const std::string& part : {name, first.member}) {
      if (!part.empty()) added.name_parts.push_back(part);
    }
    if (added.name_parts.empty()) added.name_parts.push_back(first.file);
    for (const Part& part : line.parts) {
      added.parts.insert(added.parts.end(), part.tables.begin(), part.tables.end());
      added.merged_files.insert(added.merged_files.end(), part.merged.begin(), part.merged.end());
    }
    if (line.parts.size() > 1) {
      added.notes.push_back(
          {"files were joined in order as parts of one test (--cells-by file parts them)",
           std::ssize(line.parts)});
    }
    if (!line.repeats.empty()) {
      added.notes.push_back(
          {"files that repeat another's test were left out (" + join_some(line.repeats, 3) + ")",
           std::ssize(line.repeats)});
    }
    if (line.overlaps)
      add_warning(added.notes, "its files overlap in time, so cycles may be counted twice");
  }

  const ReadOptions& options_;
  std::vector<std::string> folders_;
};

}  // namespace

std::vector<CellParts> group_by_cell(std::vector<Curves>& all, const ReadOptions& options) {
  std::map<std::vector<std::string>, Parts> by_folder;
  Parts all_parts = parts_of(all);
  if (options.cells_by != CellsBy::kFile) merge_exports(all_parts);
  for (Part& part : all_parts) by_folder[folders_of(part.path())].push_back(std::move(part));
  Grouper grouper(options);
  for (auto& [folders, parts] : by_folder) {
    std::stable_sort(parts.begin(), parts.end(),
                     [](const Part& a, const Part& b) { return io::natural_less(a.file, b.file); });
    grouper.add_folder(folders, parts);
  }
  return std::move(grouper.cell_parts);
}

}  // namespace batteryrul::data
