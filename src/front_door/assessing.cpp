#include "assessment/answers/effect_table.h"
#include "assessment/answers/explanation.h"
#include "assessment_files.h"
#include "core/heard_warnings.h"
#include "data/named.h"
#include "html/test_page.h"
#include "model_state.h"
#include "visit.h"

namespace batteryrul {

Assessment Model::assess(const Request& request, const AssessOptions& options) const {
  front_door::Visit visit(request);
  visit.require_data("assess");
  if (options.since.paths.size() > 1) throw InputError("--since takes one earlier output");
  std::vector<std::string> extensions;
  bool with_page = options.with_page;
  for (const std::filesystem::path& file : options.out)
    with_page |= extensions.emplace_back(front_door::check_assessment_file(file, request))
                     .starts_with(".htm");
  const bool for_people = request.for_people && options.out.empty();
  const HeardWarnings warnings;
  const train::Runtime runtime = visit.runtime_for({&folder(), 1});
  experiment::NewData data = visit.new_data();
  data.likes_itself = true;
  const assessment::RunningTest test(state_->run, data, runtime, request.level, options);

  std::optional<assessment::Changes> changes;
  if (!options.since.empty()) {
    changes = assessment::Changes::since(
        test, options.since.paths.empty() ? data::kTableInMemory : options.since.paths.front(),
        front_door::csv_of(options.since));
  }
  const assessment::Changes* changed = changes ? &*changes : nullptr;
  const assessment::GroupFigures groups(test);
  Assessment made{
      .cells = (for_people ? assessment::cells_for_people : assessment::cell_table)(test, changed),
      .summary = assessment::summary_of(test)};
  const auto say = [&](const std::vector<std::string>& sentences) {
    made.summary.insert(made.summary.end(), sentences.begin(), sentences.end());
  };
  const std::vector<assessment::Effect> effects = assessment::effects_of(test);
  made.effects = (for_people ? assessment::effects_for_people : assessment::effect_table)(effects);
  say(groups.summary());
  say(assessment::summary_of(effects));
  if (changes) say(changes->summary);
  // The usual table then fits a terminal.
  if (for_people) std::ranges::replace(made.cells.columns, "temperature_c", "°C");
  if (!options.by.empty()) made.groups = for_people ? groups.for_people() : groups.table();
  if (with_page) {
    std::optional<Answer> explained;
    if (!options.explain.empty()) explained = assessment::explanation_of(test, /*for_people=*/true);
    made.page = html::test_document(html::test_markup(
        {test, data, warnings.all(), made.summary, &groups, changed,
         explained ? &*explained : nullptr, assessment::effects_for_people(effects)}));
  }
  if (!options.explain.empty()) {
    const Answer explained = assessment::explanation_of(test, for_people);
    made.explanation = explained.table;
    say(explained.summary);
  }
  for (size_t i = 0; i < extensions.size(); ++i)
    front_door::save_assessment(made, options.out[i], extensions[i]);
  return made;
}

}  // namespace batteryrul
