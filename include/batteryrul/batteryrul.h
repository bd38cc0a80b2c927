#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "batteryrul/core/error.h"
#include "batteryrul/core/json.h"
#include "batteryrul/core/log.h"
#include "batteryrul/core/signals.h"
#include "batteryrul/tables/table.h"

/// All that a program needs of the library. Each function is a command, and each member of its
/// arguments is the flag of that name. Wrong input is an InputError with the command's message.
/// Any threads may call at once, and nothing here changes the settings of the process.
namespace batteryrul {

/// One column of a table in memory. NaN and empty text are gaps.
struct Array {
  std::string name;
  std::variant<std::vector<double>, std::vector<std::string>> values;
};

/// Files, folders and archives, or else a table whose columns are recognised as a file's are.
struct Source {
  std::vector<std::filesystem::path> paths;
  std::vector<Array> columns;

  bool empty() const { return paths.empty() && columns.empty(); }
};

/// Each may be left out. They may be called from other threads, but one at a time.
struct Listener {
  /// Without it, messages go to standard error.
  std::function<void(log::Level, const std::string&)> log;
  /// A line that replaces the one before. An empty one ends it.
  std::function<void(const std::string&)> progress;
  /// Once it answers yes, the work ends with Interrupted. Training can then be resumed.
  std::function<bool()> should_stop;
};

struct Request {
  Source data;
  /// Other cells of the same kind, spent or running. They may include those of `data`.
  Source like;
  /// A row for each cell, on how it was made or tested.
  Source conditions;
  /// Keys of a config's "data" section, such as {{"nominal_ah", 1.1}}.
  Json reading = Json::object();
  /// Each is KEY.PATH=VALUE.
  std::vector<std::string> set;
  /// Where to look for data that is not at its path; empty for the user's own folder.
  std::filesystem::path data_dir;
  std::string device = "auto";
  /// 0 takes one for each core, up to 8.
  int threads = 0;
  /// The share of truths that intervals should hold.
  double level = 0.9;
  /// Whether tables are rounded, and hold in plain words only what a person needs.
  bool for_people = false;
  Listener listener;
  /// A Python that has pyarrow, through which a build without Apache Arrow reads Parquet.
  std::string pyarrow_python;
  /// Where the wheels find the libraries of Python's torch.
  std::string libtorch_folder;
};

struct Answer {
  tables::Table table;
  /// What it comes to, a sentence each.
  std::vector<std::string> summary;
};

/// The table of cycles, as `prepare` writes it.
tables::Table read_cycles(const Request& request);

struct PredictOptions {
  bool all_cycles = false;
  bool curve = false;
};

struct AssessOptions {
  /// The age that cells must last to, and the chance that a verdict ahead of time needs.
  std::optional<double> spec;
  double confidence = 0.95;
  std::optional<double> at_age;
  /// Names of conditions, or "all".
  std::vector<std::string> by;
  /// In percent: 10 asks for the age by which a tenth of the cells have died.
  std::vector<double> b_life = {10};
  /// The cells of an earlier assessment.
  Source since;
  /// The name of a cell.
  std::string explain;
  /// Files to write, each by its extension. Tables are then never for people.
  std::vector<std::filesystem::path> out;
  bool with_page = false;
  /// The values of the group that the others are compared with, between commas.
  std::string control;
  /// Of life: "lognormal" or "weibull".
  std::string distribution = "lognormal";
  /// The share of cells that is to be shown to last to `spec`.
  std::optional<double> reliability;
};

struct Assessment {
  tables::Table cells;
  /// These have no columns unless they were asked for.
  tables::Table groups;
  tables::Table explanation;
  /// What it comes to, a sentence each.
  std::vector<std::string> summary;
  /// HTML, if it was asked for.
  std::string page;
  /// What each condition does to life. It has no columns if none varies.
  tables::Table effects;

  /// The table that the options ask for.
  const tables::Table& table() const {
    return !explanation.columns.empty() ? explanation : !groups.columns.empty() ? groups : cells;
  }
};

/// A finished run folder, or the pretrained model. Copies share it.
class Model {
 public:
  explicit Model(const std::filesystem::path& run = "pretrained");

  const std::filesystem::path& folder() const;

  tables::Table predict(const Request& request, const PredictOptions& options = {}) const;

  Assessment assess(const Request& request, const AssessOptions& options = {}) const;

  /// The bytes of an ONNX file. If `windows` is named, the inputs for request.data go there.
  std::string onnx(const Request& request = {}, const std::filesystem::path& windows = {},
                   bool all_cycles = false) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

struct EvalOptions {
  bool by_cell = false;
  bool by_step = false;
  std::vector<std::string> cells;
  double alpha = 0.2;
  double lambda = 0.5;
  /// Whether request.data is a finished test, to be scored as if it were in progress.
  bool replay = false;
  /// Joins the runs that differ only in their seed. `against` implies it.
  bool summary = false;
  std::string against;
  std::vector<std::string> measures;
  /// Whether the summary has each mean with its deviation as text, as it does for people.
  bool rounded = false;
};

/// Scores runs on their own test data, or on request.data. No run means the pretrained model.
Answer evaluate(const std::vector<std::filesystem::path>& runs, const Request& request = {},
                const EvalOptions& options = {});

/// A whole HTML page on runs, on the running cells of request.data, or on both.
std::string report_page(const std::vector<std::filesystem::path>& runs,
                        const Request& request = {});

struct TrainOptions {
  /// A JSON file, or the name of a shipped config.
  std::string config;
  /// By default in runs/, and named after the config.
  std::filesystem::path out;
  /// A run to fine-tune, or "pretrained".
  std::string init;
  bool resume = false;
  bool overwrite = false;
};

Model train_model(const TrainOptions& options, const Request& request = {});

}  // namespace batteryrul
