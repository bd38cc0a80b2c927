#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <memory>

#include "batteryrul/charts/markup.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/statistics.h"
#include "batteryrul/core/text.h"
#include "batteryrul/tables/table.h"
#include "commands.h"
#include "outputs/output_file.h"
#include "record_plot.h"
#include "request.h"
#include "terminal.h"

namespace batteryrul::cli {
namespace {

std::vector<double> used_values(const data::Cell& cell, std::string_view name) {
  const std::vector<double>* column = cell.find(name);
  std::vector<double> values;
  for (size_t row = 0; column && row < cell.size(); ++row) {
    if (!std::isnan((*column)[row]) && !cell.is_set_aside(row)) values.push_back((*column)[row]);
  }
  return values;
}

/// Each bar is a median, so that one wild cycle does not flatten the rest.
std::string sparkline(const std::vector<double>& values) {
  static constexpr std::array<const char*, 8> kBars = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
  const std::ptrdiff_t size = std::ssize(values);
  const std::ptrdiff_t width = std::min<std::ptrdiff_t>(24, size);
  std::vector<double> heights(width);
  for (std::ptrdiff_t i = 0; i < width; ++i) {
    heights[i] =
        median({values.begin() + i * size / width, values.begin() + (i + 1) * size / width});
  }
  const auto [low, high] = std::minmax_element(heights.begin(), heights.end());
  std::string line;
  for (const double height : heights) {
    const double share = (height - *low) / (*high - *low);
    line +=
        kBars[std::isfinite(share) ? std::lround(share * (kBars.size() - 1)) : kBars.size() / 2];
  }
  return line;
}

void show_readings(const data::Dataset& dataset) {
  for (const auto& [reading, places] : dataset.readings) {
    show_line(concat("Layout: ", reading.layout, " (", reading.format, ")"));
    show_line("In: " + join_some(places, 1));
    tables::Table table{{"column", "read as"}};
    for (const data::ColumnUse& column : reading.columns)
      table.rows.push_back({column.header, column.use});
    show_table(table);
    std::cout << '\n';
  }
}

void show_cells(const data::Dataset& dataset) {
  tables::Table table{
      {"cell", "cycles", "first_ah", "last_ah", "capacity", "threshold_ah", "end of life"}};
  int64_t cycles = 0;
  for (const data::Cell& cell : dataset.cells) {
    const std::vector<double> capacity = used_values(cell, "capacity_ah");
    const std::string end =
        cell.end_of_life
            ? exact_text(*cell.end_of_life) + (cell.age_unit.empty() ? "" : " " + cell.age_unit)
        : cell.find("rul") ? "censored"
                           : "unknown";
    table.rows.push_back({cell.name, static_cast<int64_t>(cell.size()),
                          capacity.empty() ? NAN : capacity.front(),
                          capacity.empty() ? NAN : capacity.back(),
                          sparkline(capacity.empty() ? used_values(cell, "soh") : capacity),
                          cell.threshold_ah.value_or(NAN), end});
    cycles += static_cast<int64_t>(cell.size());
  }
  std::cout << counted(std::ssize(dataset.cells), dataset.simulated ? "simulated cell" : "cell")
            << ", " << counted(cycles, "cycle") << '\n';
  show_table(table);
}

void show_notes(const data::Dataset& dataset) {
  if (!dataset.warnings.empty()) std::cout << "\nWarnings\n";
  for (const std::string& warning : dataset.warnings) show_line("- " + warning);
  if (!dataset.notes.empty()) std::cout << "\nLeft out, kept or assumed\n";
  for (const std::string& note : dataset.notes) show_line("- " + note);
  // With one cell, the notes above are its own.
  if (dataset.cells.size() == 1) return;
  tables::Table table{{"cell", "count", "what"}};
  for (const data::Cell& cell : dataset.cells) {
    for (const data::Note& note : cell.notes) {
      if (note.count > 0)
        table.rows.push_back(
            {cell.name, note.count,
             note.what.substr(0, std::min(note.what.find(" ("), note.what.find(';')))});
    }
  }
  if (table.rows.empty()) return;
  std::cout << '\n';
  show_table(table);
}

/// Correlates within each cell: across cells, differences in size would pass for ageing.
void show_ranking(const data::Dataset& dataset) {
  const bool has_soh = std::any_of(dataset.cells.begin(), dataset.cells.end(),
                                   [](auto& cell) { return cell.find("soh"); });
  std::map<std::string, std::vector<double>> correlations;
  for (const data::Cell& cell : dataset.cells) {
    const std::vector<double>* health = cell.find(has_soh ? "soh" : "rul");
    for (const auto& [name, values] : cell.columns) {
      if (!health || name == "cycle" || name == "capacity_ah" || name == "soh" || name == "rul")
        continue;
      if (const double rho = spearman(values, *health); !std::isnan(rho))
        correlations[name].push_back(rho);
    }
  }
  tables::Table table{{"indicator", "spearman", "lowest", "highest", "cells"}};
  for (const auto& [name, rhos] : correlations) {
    const auto [lowest, highest] = std::minmax_element(rhos.begin(), rhos.end());
    table.rows.push_back({name, mean(rhos), *lowest, *highest, std::ssize(rhos)});
  }
  if (table.rows.empty()) return;
  std::stable_sort(table.rows.begin(), table.rows.end(),
                   [](const tables::Row& a, const tables::Row& b) {
                     return std::abs(std::get<double>(a[1])) > std::abs(std::get<double>(b[1]));
                   });
  std::cout << '\n';
  show_line(concat("Indicators by Spearman's correlation with ",
                   has_soh ? "SOH" : "RUL, for want of SOH",
                   " (within each cell; the mean over cells)"));
  show_table(table);
}

}  // namespace

void add_inspect_command(CLI::App& app) {
  CLI::App* command =
      app.add_subcommand("inspect", "Show what is read from data, how, and what is left out");
  const auto plot = std::make_shared<std::string>();
  command->add_option("--plot", *plot, "Also draw each cell's record and labels, as an HTML page")
      ->type_name("FILE");
  command->callback([plot, request = std::make_shared<DataRequest>(*command)] {
    if (!plot->empty()) check_output(*plot, "--plot", {".html", ".htm"});
    const data::Dataset dataset = request->load();
    if (!plot->empty()) {
      prepare_output(*plot, ".html", html::kDocumentStart);
      write_file(*plot, record_plot(dataset));
      log::info("the plot is in ", *plot);
    }
    show_readings(dataset);
    show_cells(dataset);
    show_notes(dataset);
    show_ranking(dataset);
  });
}

}  // namespace batteryrul::cli
