#pragma once

#include <functional>
#include <string>
#include <vector>

#include "files/packing.h"

/// An ideal cycler, whose indicators can be worked out on paper.
///
/// A cycle of capacity Q charges at 1 A from 3.4 V to 4.2 V, linearly, putting in 0.9 Q. It then
/// holds 4.2 V while the current falls linearly to 0.1 A, which puts in the rest. It discharges at
/// 2 A from 4.1 V to 3.0 V, linearly. Each step has a sample at both ends.
namespace batteryrul::test {

enum class Phase { kRest, kCharge, kHold, kDischarge };

struct Point {
  int cycle;
  int step;
  Phase phase;
  double time_s;
  double step_s;
  /// Positive for a charge.
  double current_a;
  double voltage_v;
  /// Since the start of the step, and of the cycle.
  double step_ah;
  double charged_ah;
  double discharged_ah;
  /// 25 at rest and in a charge, 35 in a discharge.
  double temperature_c;
};

using Points = std::vector<Point>;

Points run_cycler(const std::vector<double>& capacities_ah, bool rests = true);

/// A header, and how to fill its column.
using Spec = std::vector<std::pair<std::string, std::function<std::string(const Point&)>>>;
Grid grid_of(const Points& points, const Spec& spec);

/// The columns of an Arbin export, for a test that starts on that day of January 2024.
Spec arbin_spec(int day = 1);

/// "26:03:04.5", or with `days` "1d 02:03:04.5".
std::string clock_text(double seconds, bool days = false);

/// A MAT file with NASA's structure: a charge, an impedance sweep and a discharge per cycle. It
/// states these capacities, and none where one is NaN.
std::string nasa_mat(const std::string& scratch_file, const std::vector<double>& stated_ah,
                     bool compressed);

}  // namespace batteryrul::test
