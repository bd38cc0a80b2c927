#pragma once

#include "plan.h"

/// What training does differently under task.life.
namespace batteryrul::experiment {

/// Puts the cells that any member trains or validates on into the manifest.
void keep_spent_cells(Plan& plan);

/// The spent cells that a member is shown beside the cells of a split: never those of the test,
/// and those of the validation only beside the test.
samples::SpentCells spent_cells_for(const Plan& plan, size_t member, eval::Split split);

train::History fit_life(const Plan& plan, const Member& member, size_t index,
                        const train::Checkpoints& checkpoints);

/// Asks a fold of a pretraining about the labs that it left out, at any threshold and beside any
/// number of spent cells, as users will. Calibration weighs each name alike, so a set's
/// forecasts get a name for each of its cells, but only so many that no large set dominates.
void question_held_out_labs(const Plan& plan, size_t fold, std::span<const Member> members,
                            const ForecastSink& sink);

}  // namespace batteryrul::experiment
