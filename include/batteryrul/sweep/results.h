#pragma once

#include <filesystem>

#include "batteryrul/sweep/sweep.h"
#include "batteryrul/tables/table.h"

namespace batteryrul::sweep {

/// The figures of a sweep, from those of its runs that are finished.
struct Results {
  /// A row for each experiment, variant, group of cells and measure, with every digit.
  tables::Table table;
  /// A line for each job that has no result, with the cause.
  std::vector<std::string> failures;
  bool shows_every_naive = false;

  static Results gather(const Sweep& sweep, const std::filesystem::path& folder);

  /// Rounded, and without the columns that say nothing.
  tables::Table for_people() const;
  /// The same, with the best variant of each experiment marked.
  tables::Table to_publish() const;
};

/// The title, with a label if the figures come from a quick run.
std::string heading_of(const Sweep& sweep);

/// A section of a results page.
std::string markdown_of(const Sweep& sweep, const Results& results);

/// What stands above the sections.
std::string markdown_preface();

}  // namespace batteryrul::sweep
