#include "effect_table.h"

#include "table_builder.h"
#include "wording.h"

namespace batteryrul::assessment {
namespace {

std::string note_on(const Effect& effect) {
  if (!effect.confounders.empty())
    return "cannot be told apart from " + list_in_words(effect.confounders);
  return std::isnan(effect.ratio.value) ? "no effect is shown, so it was left out" : "";
}

}  // namespace

tables::Table effect_table(const std::vector<Effect>& effects) {
  TableBuilder table;
  for (const Effect& effect : effects) {
    table.begin_row();
    table.add("factor", effect.factor);
    table.add("level", effect.level);
    table.add("against", effect.against);
    table.add("ratio", effect.ratio);
    table.add("activation_energy_ev", effect.activation_energy_ev);
    table.add("note", note_on(effect));
  }
  return table.finish();
}

tables::Table effects_for_people(const std::vector<Effect>& effects) {
  TableBuilder table;
  for (const Effect& effect : effects) {
    table.begin_row();
    table.add("condition", effect.factor);
    table.add("change", std::isnan(effect.ratio.value)
                            ? ""
                            : concat("from ", effect.against, " to ",
                                     effect.level.empty() ? "unknown" : effect.level));
    table.add("ratio of life", range_in_words(effect.ratio, ratio_in_words));
    table.add("activation energy (eV)",
              range_in_words(effect.activation_energy_ev, ratio_in_words));
    table.add("note", note_on(effect));
  }
  return table.finish().without_empty_columns();
}

std::vector<std::string> summary_of(const std::vector<Effect>& effects) {
  const auto found = std::ranges::find_if(
      effects, [](const Effect& each) { return !std::isnan(each.activation_energy_ev.value); });
  if (found == effects.end()) return {};
  const Range& energy = found->activation_energy_ev;
  const std::string in_ev = range_in_words(energy, ratio_in_words) + " eV.";
  if (found->is_from_peak) {
    return {concat("Life peaks near ", found->factor, " ", found->against,
                   ". Above that, the activation energy is ", in_ev)};
  }
  if (energy.lower <= 0 && energy.upper >= 0)
    return {"No effect of temperature is shown: the activation energy is " + in_ev};
  return {concat("Life ", energy.lower > 0 ? "falls" : "rises",
                 " with temperature, with an activation energy of ", in_ev)};
}

}  // namespace batteryrul::assessment
