#include "batteryrul/data/simulate.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "batteryrul/core/random.h"
#include "batteryrul/core/text.h"
#include "labels/bad_cycles.h"
#include "labels/life_labels.h"

namespace batteryrul::data {
namespace {

constexpr double kSimulatedAh = 2.0;
/// The share of its capacity that a cell has lost when its life ends.
constexpr double kLossAtEnd = 0.2;

/// What sets one cell apart from the others.
struct Traits {
  explicit Traits(Random& random) {
    // Stress shortens life, and shows early in temperature and resistance, as it does in real
    // cells.
    const double stress = random.uniform(-1, 1);
    life = 320 * std::exp(-0.35 * stress + random.normal(0, 0.04));
    knee = random.uniform(0.55, 0.75);
    share_of_knee = random.uniform(0.4, 0.6);
    first_ah = kSimulatedAh * random.normal(1, 0.01);
    resistance_ohm = 0.045 * (1 + 0.08 * stress + random.normal(0, 0.02));
    temperature_c = 30 + 4 * stress + random.normal(0, 0.4);
  }

  /// Life peaks at a mild temperature: lithium plates below it, which brings the knee forward, and
  /// films grow above it.
  void follow(const Conditions& conditions, Random& random) {
    temperature_c = conditions[1].number + 3 + random.normal(0, 0.4);
    const double warmth = (conditions[1].number - 27) / 18;
    life = (conditions[0].text == "A" ? 1250 : 1000) *
           std::exp(-0.7 * warmth * warmth + random.normal(0, 0.05));
    knee = 0.65 + 0.05 * warmth + random.normal(0, 0.02);
    share_of_knee = 0.4 - 0.1 * warmth + random.normal(0, 0.02);
  }

  /// Film growth with the root of time, steady wear, and a knee. It levels off long after the end.
  double loss_at(double cycle) const {
    constexpr double kMostLost = 0.9;
    const double age = cycle / life;
    const double steady = 0.4 * std::sqrt(age) + 0.6 * age;
    const double past_knee = std::max(0.0, (age - knee) / (1 - knee));
    const double wear = std::lerp(steady, past_knee * past_knee, share_of_knee);
    return kMostLost * (1 - std::pow(1 - kLossAtEnd / kMostLost, wear));
  }

  double life;
  double knee;
  double share_of_knee;
  double first_ah;
  double resistance_ohm;
  double temperature_c;
};

/// As an instrument of that resolution would report it.
double reading(double value, double steps_per_unit) {
  return std::round(value * steps_per_unit) / steps_per_unit;
}

}  // namespace

Conditions simulated_conditions(int64_t index) {
  const double temperature_c = std::array{15, 25, 35, 45}[index / 2 % 4];
  return {{"supplier", index % 2 == 0 ? "A" : "B", NAN},
          {"temperature_c", exact_text(temperature_c), temperature_c}};
}

Cell simulate_cell(const FleetOptions& options, int64_t index) {
  constexpr double kChanceOfRest = 0.025;
  constexpr double kRecoveryKept = 0.75;
  Random random(derive_seed(options.seed, index));
  Traits traits(random);
  if (options.is_matrix) traits.follow(simulated_conditions(index), random);
  const int64_t past_its_end = std::lround(1.06 * traits.life) + 10;
  const int64_t cycles = options.cycles == 0 ? past_its_end
                         : options.is_matrix ? std::min(options.cycles, past_its_end)
                                             : options.cycles;

  const std::string number = std::to_string(index + 1);
  Cell cell;
  cell.name = std::string(kSimulatedPrefix).append(3 - std::min<size_t>(3, number.size()), '0');
  cell.name += number;
  for (const char* name : {"cycle", "capacity_ah", "temperature_mean_c", "cc_charge_time_s",
                           "cc_discharge_time_s", "internal_resistance_ohm"}) {
    cell.columns.push_back({name, {}});
  }

  double recovered = 0;
  for (int64_t cycle = 1; cycle <= cycles; ++cycle) {
    const double loss = traits.loss_at(static_cast<double>(cycle - 1));
    recovered *= kRecoveryKept;
    if (random.uniform() < kChanceOfRest) recovered += loss * random.uniform(0.03, 0.1);
    const double ah = traits.first_ah * (1 - loss + recovered);
    // Charged at C/2 and discharged at 1C. Rising resistance ends the constant current sooner.
    const double hours_at_1c = ah / kSimulatedAh;
    const double row[] = {
        static_cast<double>(cycle),
        reading(ah * random.normal(1, 0.0012), 1e5),
        reading(traits.temperature_c + 6 * loss + random.normal(0, 0.15), 1e2),
        reading(7200 * hours_at_1c * (0.9 - 0.45 * loss) * random.normal(1, 0.003), 10),
        reading(3600 * hours_at_1c * random.normal(1, 0.002), 10),
        reading(traits.resistance_ohm * (1 + 1.8 * loss) * random.normal(1, 0.006), 1e6)};
    for (size_t i = 0; i < cell.columns.size(); ++i) cell.columns[i].values.push_back(row[i]);
  }
  return cell;
}

Dataset simulated_dataset(const FleetOptions& fleet, const ReadOptions& options) {
  Dataset dataset{.notes = {counted(fleet.cells, "cell") + " were simulated, as no data was given"},
                  .simulated = true};
  for (int64_t index = 0; index < fleet.cells; ++index) {
    RawCell raw{simulate_cell(fleet, index)};
    clean(raw, options);
    label_life(raw, options);
    dataset.cells.push_back(std::move(raw.cell));
  }
  return dataset;
}

}  // namespace batteryrul::data
