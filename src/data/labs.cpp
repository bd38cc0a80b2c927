#include "batteryrul/data/labs.h"

#include <algorithm>

#include "batteryrul/core/run_files.h"
#include "batteryrul/io/names.h"
#include "batteryrul/io/numbers.h"
#include "batteryrul/io/walk.h"
#include "cells/copies.h"
#include "conditions/condition_table.h"

namespace batteryrul::data {
namespace {

struct LabSet {
  std::string name;
  std::string lab;
  std::filesystem::path path;
  std::optional<double> eol_fraction;
  std::filesystem::path conditions;
};

/// Takes the rows of labs.csv, however a spreadsheet saved it.
class LabTable : public io::Visitor, io::RowSink {
 public:
  explicit LabTable(std::filesystem::path file) : file_(std::move(file)) {
    io::walk_file(file_, {}, *this);
  }

  std::vector<LabSet> sets;

 private:
  void table(const io::Place& /*place*/, const io::TableFormat& /*format*/,
             const ReadRows& read) override {
    read(*this);
  }
  void variables(const io::Place& /*place*/, const std::vector<io::MatValue>& /*all*/) override {}
  void passed_over(const io::Place& place, const std::string& cause) override {
    throw InputError(place.shown(), ": ", cause);
  }
  void damaged(const io::Place& /*place*/, const std::string& message) override {
    throw InputError(message);
  }

  void add(const io::Row& row) override {
    const std::string place = concat(file_.string(), ":", row.line, ": ");
    if (header_.empty()) {
      for (const io::Field& field : row.fields) header_.push_back(io::snake_case(field.text));
      if (std::ranges::count(header_, "path") > 0) return;
      throw InputError(place, "no column is named \"path\", so this is no table of labs");
    }
    const auto field = [&](const char* column) {
      const size_t index = std::ranges::find(header_, column) - header_.begin();
      return std::string(index < std::min(header_.size(), row.fields.size())
                             ? io::trimmed(row.fields[index].text)
                             : "");
    };
    if (field("path").empty()) throw InputError(place, "the path is empty");
    LabSet set{field("set"), field("lab"), file_.parent_path() / field("path")};
    std::error_code absent;
    if (!std::filesystem::exists(set.path, absent))
      throw InputError(place, "there is no data at ", in_quotes(set.path.string()));
    if (set.name.empty()) set.name = io::bare_name((set.path / "").parent_path().string());
    if (set.lab.empty()) set.lab = set.name;
    if (std::string text = field("eol_fraction"); !text.empty()) {
      std::ranges::replace(text, ',', '.');
      double& share = set.eol_fraction.emplace();
      if (!io::parse_plain_number(text, '.', share) || share <= 0 || share >= 1) {
        throw InputError(place, "eol_fraction holds ", in_quotes(field("eol_fraction")),
                         ", which is no share between 0 and 1");
      }
    }
    if (!field("conditions").empty()) set.conditions = file_.parent_path() / field("conditions");
    sets.push_back(std::move(set));
  }

  std::filesystem::path file_;
  std::vector<std::string> header_;
};

std::vector<LabSet> sets_at(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) return LabTable(path).sets;
  if (std::filesystem::exists(path / kLabsFile, error)) return LabTable(path / kLabsFile).sets;
  std::vector<LabSet> sets;
  for (const auto& entry : std::filesystem::directory_iterator(path, error)) {
    const std::string name = entry.path().filename();
    if (entry.is_directory(error) && !io::is_hidden_name(name) && !is_run_folder(entry))
      sets.push_back({name, name, entry});
  }
  std::ranges::sort(sets, {}, &LabSet::name);
  return sets;
}

void add_set(Dataset& all, const LabSet& set, ReadOptions options) {
  // Labs are compared on one footing, which a rating known for only a few would upset.
  options.rating_from_layout = false;
  if (!options.eol_ah && !options.eol_fraction && !options.eol_resistance)
    options.eol_fraction = set.eol_fraction;
  Dataset own = load({set.path}, options);
  if (!set.conditions.empty()) {
    std::ranges::move(ConditionTable(set.conditions).apply_to(own.cells),
                      std::back_inserter(own.warnings));
    own.files.push_back(set.conditions);
  }
  for (Cell& cell : own.cells) {
    cell.name = concat(set.name, "/", cell.name);
    if (!cell.copy_of.empty()) cell.copy_of = concat(set.name, "/", cell.copy_of);
    cell.set = set.name;
    cell.lab = set.lab;
    all.cells.push_back(std::move(cell));
  }
  all.files.insert(all.files.end(), own.files.begin(), own.files.end());
  for (const std::string& note : own.notes) all.notes.push_back(concat(set.name, ": ", note));
  for (const std::string& warning : own.warnings)
    all.warnings.push_back(concat(set.name, ": ", warning));
  all.simulated |= own.simulated;
}

}  // namespace

Dataset load_labs(const std::vector<std::filesystem::path>& paths, const std::string& only_set,
                  const ReadOptions& options) {
  Dataset all;
  std::vector<std::string> names;
  for (const std::filesystem::path& path : paths) {
    const std::vector<LabSet> sets = sets_at(path);
    if (sets.empty()) {
      throw InputError(path.string(),
                       ": holds no lab; give each lab a folder in it, or list them in ", kLabsFile);
    }
    for (const LabSet& set : sets) {
      if (std::ranges::count(names, set.name) > 0)
        throw InputError(path.string(), ": two sets are named ", in_quotes(set.name));
      if (set.name.find('/') != std::string::npos)
        throw InputError(path.string(), ": the name of set ", in_quotes(set.name),
                         " holds a slash");
      names.push_back(set.name);
      if (only_set.empty() || only_set == set.name) add_set(all, set, options);
    }
  }
  if (all.cells.empty()) {
    throw InputError("data.set names ", in_quotes(only_set),
                     ", which is no set of these labs; did ", "you mean ",
                     in_quotes(nearest(only_set, names)), "?");
  }
  compare_cells(all);
  return all;
}

}  // namespace batteryrul::data
