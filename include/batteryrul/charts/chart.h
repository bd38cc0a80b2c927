#pragma once

#include <string>
#include <vector>

namespace batteryrul::html {

/// A line, or with `upper` a band from `y` to that. A value that is not finite leaves a gap.
struct Curve {
  /// Its entry in the legend, which curves may share; empty for none.
  std::string label;
  /// Classes of the style sheet: a colour, and perhaps a pattern.
  std::string style;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> upper;
  /// Shown under the pointer.
  std::string tip;
  /// Whether the points outline an area.
  bool filled = false;

  bool is_band() const { return filled || !upper.empty(); }
  /// With at most so many points, evenly spread.
  Curve thinned(size_t most) const;
};

struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Curve> curves;
  /// One of many, which share a legend.
  bool small = false;
  /// Where the values span more than a decade.
  bool log_y = false;
  bool y_from_zero = false;
  /// Lets a few wild values leave the plot, instead of flattening all others.
  bool ignore_outliers = false;
  /// If given, x counts these from 0.
  std::vector<std::string> x_names;
  /// As wide as the page, with smaller text to suit.
  bool wide = false;
  /// If given, these places with their labels stand for an axis's own ticks.
  std::vector<std::pair<double, std::string>> x_ticks;
  std::vector<std::pair<double, std::string>> y_ticks;

  /// A figure with inline SVG. Nothing if no curve has a point.
  std::string figure() const;
  std::string legend() const;
};

}  // namespace batteryrul::html
