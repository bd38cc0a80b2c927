#include <fstream>
#include <iostream>
#include <memory>

#include "batteryrul/core/error.h"
#include "batteryrul/core/files.h"
#include "batteryrul/core/log.h"
#include "commands.h"
#include "data/cycle_table.h"
#include "outputs/output_file.h"
#include "outputs/workbook.h"
#include "request.h"

namespace batteryrul::cli {
namespace {

void print_cycles(const data::Dataset& dataset, std::ostream& out) {
  const data::CycleTable csv(dataset.cells);
  out << csv.header();
  for (const data::Cell& cell : dataset.cells) out << csv.rows(cell);
}

void save_cycles(const data::Dataset& dataset, const std::filesystem::path& out,
                 const std::string& extension) {
  namespace fs = std::filesystem;
  std::error_code absent;
  for (const fs::path& input : dataset.files) {
    if (fs::equivalent(input, out, absent)) {
      throw InputError(out.string(), ": is one of the files that were read; choose another --out");
    }
  }
  if (fs::is_other(out, absent)) {
    // A device or a pipe must be written to, not replaced.
    std::ofstream stream(out);
    print_cycles(dataset, stream);
    if (!stream.flush()) throw std::runtime_error(out.string() + ": cannot be written");
    return;
  }
  if (out.has_parent_path()) make_folder(out.parent_path());
  const data::CycleTable table(dataset.cells);
  int64_t cycles = 0;
  for (const data::Cell& cell : dataset.cells) cycles += static_cast<int64_t>(cell.size());
  if (extension == ".parquet") {
    write_file(out, io::parquet_bytes(table.as_columns(dataset.cells), out));
  } else if (extension == ".xlsx") {
    WorkbookWriter workbook(out, "cycles", cycles + 1);
    workbook.add(table.names());
    for (const data::Cell& cell : dataset.cells)
      table.for_each_row(cell, [&](const tables::Row& row) { workbook.add(row); });
    workbook.commit();
  } else {
    AtomicFile file(out);
    file.write(table.header());
    for (const data::Cell& cell : dataset.cells) file.write(table.rows(cell));
    file.commit();
  }
  log::info("Wrote ", counted(cycles, "cycle"), " of ", counted(std::ssize(dataset.cells), "cell"),
            " to ", out.string());
}

}  // namespace

void add_prepare_command(CLI::App& app) {
  CLI::App* command =
      app.add_subcommand("prepare", "Write the table of cycles, with indicators and life labels");
  const auto request = std::make_shared<DataRequest>(*command);
  const auto out = std::make_shared<std::string>();
  command
      ->add_option("--out", *out,
                   "The .csv, .xlsx or .parquet file to write (default: standard output)")
      ->type_name("FILE");
  command->callback([request, out] {
    const std::string extension =
        out->empty() ? "" : check_output(*out, "--out", {".csv", ".txt", ".xlsx", ".parquet"});
    const data::Dataset dataset = request->load();
    for (const std::string& note : dataset.notes) log::info("note: ", note);
    for (const std::string& warning : dataset.warnings) log::warn(warning);
    if (out->empty() || *out == "-") return print_cycles(dataset, std::cout);
    save_cycles(dataset, *out, extension);
  });
}

}  // namespace batteryrul::cli
