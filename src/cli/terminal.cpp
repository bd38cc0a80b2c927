#include "terminal.h"

#include <unistd.h>

#include <iostream>

#include "batteryrul/core/text.h"

namespace batteryrul::cli {
namespace {

constexpr size_t kTerminalWidth = 100;

size_t output_width() {
  return writes_to_terminal() ? kTerminalWidth : SIZE_MAX;
}

}  // namespace

bool writes_to_terminal() {
  return isatty(STDOUT_FILENO) == 1;
}

void show_table(const tables::Table& table) {
  tables::write_fitted(std::cout, table, output_width());
}

void show_line(std::string_view text) {
  constexpr std::string_view kIndent = "\n    ";
  std::cout << join(tables::wrapped(printable(text), output_width() - kIndent.size()), kIndent)
            << '\n';
}

}  // namespace batteryrul::cli
