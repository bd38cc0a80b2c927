#pragma once

#include "assessment/answers/cell_table.h"
#include "assessment/answers/group_table.h"
#include "assessment/answers/summary.h"
#include "sections.h"

/// The page on a test in progress, whose first screen is enough to decide by.
namespace batteryrul::html {

struct TestView {
  const assessment::RunningTest& test;
  const experiment::NewData& data;
  std::vector<std::string> warnings;
  std::vector<std::string> summary;
  /// Each may be left out.
  const assessment::GroupFigures* groups = nullptr;
  const assessment::Changes* changes = nullptr;
  const Answer* explanation = nullptr;
  tables::Table effects;
};

/// It lists and draws at most `most` cells.
std::string test_markup(const TestView& view, size_t most = kMostCells);
std::string test_document(const std::string& markup);

std::string warnings_in(std::vector<std::string> warnings);

}  // namespace batteryrul::html
