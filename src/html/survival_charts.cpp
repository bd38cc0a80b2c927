#include "survival_charts.h"

#include "assessment/groups/kaplan_meier.h"
#include "assessment/regression/error_distribution.h"
#include "batteryrul/charts/chart.h"
#include "batteryrul/core/statistics.h"
#include "batteryrul/core/units.h"
#include "batteryrul/html/page.h"

namespace batteryrul::html {
namespace {

using assessment::RunningTest, assessment::SurvivalStep;

constexpr int kFittedPoints = 120;

/// Of the first groups, as there are no more colours.
size_t groups_drawn(const RunningTest& test) {
  return std::min<size_t>(test.groups().size(), kMostRuns);
}

Chart chart_of_groups(const RunningTest& test, const std::string& title, std::string y_label) {
  const size_t drawn = groups_drawn(test);
  return {.title = title +
                   (drawn < test.groups().size() ? concat(" (the first ", drawn, " groups)") : ""),
          .x_label = age_label(test.unit() == "cycles" ? "" : test.unit()),
          .y_label = std::move(y_label)};
}

/// Each cell's age, and whether it is still alive there.
std::vector<std::pair<double, bool>> measured_lives(const RunningTest& test, size_t group) {
  std::vector<std::pair<double, bool>> lives;
  for (const size_t i : test.groups()[group].cells) {
    const assessment::CellLife& cell = test.cells()[i];
    if (cell.is_evidence) lives.emplace_back(cell.lasted, cell.state != assessment::State::kSpent);
  }
  return lives;
}

/// From a little before the shortest life to a little after the longest.
std::pair<double, double> ages_to_draw(const RunningTest& test) {
  std::vector<double> ends;
  for (const assessment::CellLife& cell : test.cells()) {
    const double end = std::fmax(cell.end.value, cell.lasted);
    if (end > 0) ends.push_back(end);
  }
  if (const auto spec = test.options().spec) ends.push_back(*spec);
  if (ends.empty()) return {NAN, NAN};
  return {0.7 * std::ranges::min(ends),
          1.3 * std::max(quantile(ends, 0.98), test.options().spec.value_or(0))};
}

/// Round ages, at their logarithms.
std::vector<std::pair<double, std::string>> log_ticks(double first, double last) {
  const double span = last / first;
  const std::vector<double> factors = span > 300 ? std::vector{1.0}
                                      : span > 8 ? std::vector{1.0, 2.0, 5.0}
                                                 : std::vector{1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0};
  std::vector<std::pair<double, std::string>> ticks;
  for (auto power = std::lround(std::floor(std::log10(first))); power < std::log10(last); ++power) {
    for (const double factor : factors) {
      const double age = factor * std::pow(10, power);
      ticks.emplace_back(std::log(age), rounded_text(age, 7));
    }
  }
  return ticks;
}

}  // namespace

std::string survival_chart(const RunningTest& test, const assessment::GroupFigures& groups) {
  const double until = ages_to_draw(test).second;
  Chart chart =
      chart_of_groups(test, "Survival: measured, and dashed as fitted", "Cells alive (%)");
  chart.y_from_zero = true;
  for (size_t group = 0; group < groups_drawn(test); ++group) {
    const auto lives = measured_lives(test, group);
    Curve measured{test.groups()[group].name, concat("c", group), {0}, {100}};
    for (const SurvivalStep& step : assessment::kaplan_meier(lives)) {
      measured.x.insert(measured.x.end(), {step.age, step.age});
      measured.y.insert(measured.y.end(), {measured.y.back(), 100 * step.share});
    }
    measured.x.push_back(lives.empty() ? 0 : std::ranges::max(lives).first);
    measured.y.push_back(measured.y.back());
    Curve fitted{"", measured.style + " dashed"};
    const auto& survival = groups.lives()[group].survival;
    for (int i = 0; survival && i <= kFittedPoints; ++i)
      fitted.y.push_back(100 * survival(fitted.x.emplace_back(until * i / kFittedPoints)));
    chart.curves.insert(chart.curves.end(), {measured, fitted});
  }
  if (const auto spec = test.options().spec)
    chart.curves.push_back({"specification", "ink mixed", {*spec, *spec}, {0, 100}});
  return std::isnan(until) ? "" : chart.figure();
}

std::string probability_plot(const RunningTest& test, const assessment::GroupFigures& groups) {
  constexpr double kLeastShare = 0.005;
  const auto [first, last] = ages_to_draw(test);
  if (std::isnan(first)) return "";
  const assessment::ErrorDistribution errors{test.options().distribution == "weibull"};
  Chart chart = chart_of_groups(test,
                                concat(errors.is_weibull ? "Weibull" : "Lognormal",
                                       " probability plot: failures, and dashed as fitted"),
                                "Cells that have ended (%)");
  chart.x_ticks = log_ticks(first, last);
  for (const double percent : {1, 5, 10, 25, 50, 75, 90, 99})
    chart.y_ticks.emplace_back(errors.at_survival(1 - percent / 100), exact_text(percent));
  bool has_points = false;
  for (size_t group = 0; group < groups_drawn(test); ++group) {
    Curve failures{test.groups()[group].name, concat("c", group, " dots")};
    double before = 1;
    // Halfway down each step, as in Meeker and Escobar 1998, section 6.4.
    for (const SurvivalStep& step : assessment::kaplan_meier(measured_lives(test, group))) {
      failures.x.insert(failures.x.end(), {std::log(step.age), NAN});
      failures.y.insert(
          failures.y.end(),
          {errors.at_survival((std::exchange(before, step.share) + step.share) / 2), NAN});
    }
    Curve fitted{"", concat("c", group, " dashed")};
    const auto& survival = groups.lives()[group].survival;
    for (int i = 0; survival && i <= kFittedPoints; ++i) {
      const double age = first * std::pow(last / first, 1.0 * i / kFittedPoints);
      const double alive = survival(age);
      fitted.x.push_back(std::log(age));
      fitted.y.push_back(alive > kLeastShare && alive < 1 - kLeastShare ? errors.at_survival(alive)
                                                                        : NAN);
    }
    has_points |= !failures.x.empty() || !fitted.x.empty();
    chart.curves.insert(chart.curves.end(), {fitted, failures});
  }
  if (const auto spec = test.options().spec) {
    chart.curves.push_back(
        {"specification",
         "ink mixed",
         {std::log(*spec), std::log(*spec)},
         {errors.at_survival(1 - kLeastShare), errors.at_survival(kLeastShare)}});
  }
  return has_points ? chart.figure() : "";
}

}  // namespace batteryrul::html
