#include "files/cycler.h"

#include <cmath>
#include <iomanip>

#include "batteryrul/core/text.h"

namespace batteryrul::test {
namespace {

struct Step {
  Phase phase;
  double seconds;
  double from_a;
  double to_a;
  double from_v;
  double to_v;
};

void run_step(const Step& step, Point at, Points& points) {
  const int intervals = step.phase == Phase::kRest ? 2 : 20;
  for (int i = 0; i <= intervals; ++i) {
    const double share = static_cast<double>(i) / intervals;
    Point& point = points.emplace_back(at);
    point.phase = step.phase;
    point.step_s = share * step.seconds;
    point.time_s += point.step_s;
    point.current_a = std::lerp(step.from_a, step.to_a, share);
    point.voltage_v = std::lerp(step.from_v, step.to_v, share);
    point.step_ah = std::abs(step.from_a + point.current_a) / 2 * point.step_s / 3600;
    (step.phase == Phase::kDischarge ? point.discharged_ah : point.charged_ah) += point.step_ah;
    point.temperature_c = step.phase == Phase::kDischarge ? 35 : 25;
  }
}

}  // namespace

Points run_cycler(const std::vector<double>& capacities_ah, bool rests) {
  Points points;
  Point at{};
  for (const double ah : capacities_ah) {
    at = {.cycle = at.cycle + 1, .time_s = at.time_s};
    for (const Step& step : {Step{Phase::kCharge, 0.9 * ah * 3600, 1, 1, 3.4, 4.2},
                             Step{Phase::kHold, 0.1 * ah / 0.55 * 3600, 1, 0.1, 4.2, 4.2},
                             Step{Phase::kRest, 600, 0, 0, 4.18, 4.17},
                             Step{Phase::kDischarge, ah * 1800, -2, -2, 4.1, 3.0},
                             Step{Phase::kRest, 600, 0, 0, 3.2, 3.3}}) {
      if (step.phase == Phase::kRest && !rests) continue;
      ++at.step;
      run_step(step, at, points);
      at = points.back();
    }
  }
  return points;
}

Grid grid_of(const Points& points, const Spec& spec) {
  Grid grid(points.size() + 1);
  for (const auto& [header, fill] : spec) {
    grid[0].push_back(header);
    for (size_t i = 0; i < points.size(); ++i) grid[i + 1].push_back(fill(points[i]));
  }
  return grid;
}

std::string clock_text(double seconds, bool days) {
  const int64_t micros = std::llround(seconds * 1e6);
  const int64_t minutes = micros / 60'000'000;
  return concat(days ? concat(minutes / 1440, "d ") : "", std::setfill('0'), std::setw(2),
                days ? minutes / 60 % 24 : minutes / 60, ":", std::setw(2), minutes % 60, ":",
                std::setw(2), micros / 1'000'000 % 60, ".", std::setw(6), micros % 1'000'000);
}

Spec arbin_spec(int day) {
  const auto number = [](auto member) {
    return [member](const Point& point) { return exact_text(point.*member); };
  };
  const auto date = [day](const Point& point) {
    return concat("2024-01-", day + static_cast<int>(point.time_s / 86400), " ",
                  clock_text(std::fmod(point.time_s, 86400)));
  };
  return {{"Test_Time(s)", number(&Point::time_s)},
          {"Date_Time", date},
          {"Step_Index", number(&Point::step)},
          {"Cycle_Index", number(&Point::cycle)},
          {"Current(A)", number(&Point::current_a)},
          {"Voltage(V)", number(&Point::voltage_v)},
          {"Charge_Capacity(Ah)", number(&Point::charged_ah)},
          {"Discharge_Capacity(Ah)", number(&Point::discharged_ah)},
          {"Aux_Temperature_1(C)", number(&Point::temperature_c)}};
}

}  // namespace batteryrul::test
