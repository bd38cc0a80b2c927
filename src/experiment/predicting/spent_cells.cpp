#include "spent_cells.h"

#include "batteryrul/core/error.h"
#include "batteryrul/core/log.h"
#include "batteryrul/experiment/training.h"

namespace batteryrul::experiment {
namespace {

bool is_among(const samples::FadeCurve& curve, std::span<const samples::SpentCell> cells) {
  return std::ranges::any_of(cells, [&](const samples::SpentCell& cell) {
    return cell.curve.ages == curve.ages && cell.curve.levels == curve.levels;
  });
}

[[noreturn]] void refuse_running_cells(const std::vector<samples::Series>& cells) {
  const auto lowest_soh = [](const samples::Series& cell) { return cell.feature("soh").back(); };
  const samples::Series& lowest = *std::ranges::min_element(cells, {}, lowest_soh);
  throw InputError("--like holds no spent cell: none of its ", counted(std::ssize(cells), "cell"),
                   " reaches the threshold of SOH ", rounded_text(lowest.history_threshold), " (",
                   rounded_text(100 * lowest.history_threshold), "%). The lowest, ",
                   in_quotes(lowest.name), ", stops at ", rounded_text(lowest_soh(lowest), 3),
                   "; raise --eol-fraction, or leave out --like");
}

std::vector<samples::SpentCell> read_like(const Config& config, const NewData& data) {
  const samples::Task& task = config.task();
  data::Dataset dataset = load_data(config, data.like, samples::Targets::kUnused);
  const double threshold =
      dataset.cells.front().threshold_soh.value_or(config.reading.eol_fraction.value_or(0.8));
  const samples::Fleet fleet =
      samples::make_fleet(std::move(dataset.cells), task, task.features,
                          config.cleaning.for_prediction(), samples::Targets::kUnused);
  for (const std::string& note : fleet.notes) log::warn("--like: ", note);
  if (fleet.series.empty()) {
    throw InputError("--like holds no spent cell: none has ", samples::kFewestRowsForLife,
                     " rows on its way to the threshold of SOH ", rounded_text(threshold));
  }
  std::vector<samples::SpentCell> spent;
  std::vector<std::string> running;
  for (const samples::Series& series : fleet.series) {
    if (series.end_of_life && *series.end_of_life <= series.cycles.front()) {
      throw InputError(
          "--like: cell ", in_quotes(series.name), " starts at or below the threshold of SOH ",
          rounded_text(series.history_threshold), "; check --nominal-ah, or leave the cell out");
    }
    if (series.end_of_life) {
      spent.push_back(samples::SpentCell::of(series));
    } else {
      running.push_back(series.name);
    }
  }
  if (spent.empty()) refuse_running_cells(fleet.series);
  if (!running.empty()) {
    log::warn("--like: left out ", counted(std::ssize(running), "cell"), " still running (",
              join_some(running, 4),
              "); if such cells outlast the spent ones, the answers may be too short");
  }
  return spent;
}

}  // namespace

std::vector<samples::SpentCell> spent_cells_to_show(const Run& run, const Config& config,
                                                    const NewData& data) {
  const std::vector<samples::SpentCell>& own = run.manifest().spent_cells;
  if (data.like.empty()) return own;
  if (!config.task().life) {
    throw InputError(run.folder().string(),
                     ": cannot use --like, which needs the pretrained model or a run of the life "
                     "config; leave out the run, or --like");
  }
  std::vector<samples::SpentCell> all = own;
  for (samples::SpentCell& cell : read_like(config, data)) {
    if (!is_among(cell.curve, own)) all.push_back(std::move(cell));
  }
  if (all.size() <= samples::kMostSpentCells) return all;
  log::info("an even spread of ", samples::kMostSpentCells, " of the ", all.size(),
            " spent cells is used");
  std::vector<samples::SpentCell> some;
  for (const size_t i : spread_evenly(all.size(), samples::kMostSpentCells))
    some.push_back(std::move(all[i]));
  return some;
}

samples::SpentCells pointers_to(const std::vector<samples::SpentCell>& cells) {
  samples::SpentCells pointers;
  for (const samples::SpentCell& cell : cells) pointers.push_back(&cell);
  return pointers;
}

void warn_if_shown_its_own_end(const samples::Series& series,
                               const std::vector<samples::SpentCell>& spent) {
  if (!spent.empty() && is_among(samples::SpentCell::of(series).curve, spent))
    log::warn(in_quotes(series.name), " is among the spent cells, so its score is no test");
}

}  // namespace batteryrul::experiment
