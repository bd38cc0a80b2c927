#include "batteryrul/charts/chart.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "batteryrul/charts/markup.h"
#include "batteryrul/core/statistics.h"
#include "batteryrul/core/text.h"

namespace batteryrul::html {
namespace {

// In the units of the view box. They are fine enough for whole numbers, which keep a page small.
struct Frame {
  int width;
  int height;
  int ticks;
};
constexpr Frame kLarge{1000, 560, 6};
constexpr Frame kSmall{560, 400, 4};
constexpr Frame kWide{1400, 600, 6};
constexpr int kLeft = 112;
constexpr int kRight = 28;
constexpr int kTop = 16;
constexpr int kBottom = 76;

class Axis {
 public:
  Axis(double low, double high, int from, int to, int ticks, bool logarithmic)
      : from_(from), to_(to), logarithmic_(logarithmic) {
    low_ = scaled(low);
    high_ = scaled(high);
    if (!(high_ - low_ > 1e-9 * std::abs(high_))) {
      const double room = std::max(std::abs(high_) * 0.05, 1e-9);
      low_ -= room;
      high_ += room;
    }
    const double rough = (high_ - low_) / ticks;
    const double power = std::pow(10, std::floor(std::log10(rough)));
    step_ = power * (rough < 1.5 * power   ? 1
                     : rough < 3.5 * power ? 2
                     : rough < 7.5 * power ? 5
                                           : 10);
    if (logarithmic) step_ = std::max(step_, 1.0);
  }

  /// Held within the plot.
  int place_of(double value) const {
    return std::lround(
        std::lerp(from_, to_, std::clamp((scaled(value) - low_) / (high_ - low_), 0.0, 1.0)));
  }

  /// Those of `given` that lie on the axis, or else round values with so many digits.
  std::vector<std::pair<double, std::string>> labelled_ticks(
      std::vector<std::pair<double, std::string>> given, int digits) const {
    if (given.empty()) {
      for (const double tick : ticks()) given.emplace_back(tick, rounded_text(tick, digits));
    } else {
      std::erase_if(given,
                    [&](const auto& tick) { return tick.first < low_ || tick.first > high_; });
    }
    return given;
  }

 private:
  std::vector<double> ticks() const {
    std::vector<double> values;
    const bool few_decades = logarithmic_ && high_ - low_ < 2.5;
    for (auto i = std::llround(std::floor(low_ / step_)); i * step_ <= high_ + 1e-9 * step_; ++i) {
      const double value = logarithmic_ ? std::pow(10, i * step_) : i * step_;
      for (const double factor : few_decades ? std::vector{1.0, 2.0, 5.0} : std::vector{1.0}) {
        const double place = scaled(value * factor);
        if (place >= low_ - 1e-9 * step_ && place <= high_ + 1e-9 * step_)
          values.push_back(value * factor);
      }
    }
    return values;
  }

  double scaled(double value) const {
    return logarithmic_ ? std::log10(std::max(value, 1e-30)) : value;
  }

  double from_;
  double to_;
  bool logarithmic_;
  double low_;
  double high_;
  double step_;
};

std::string path_tag(const Curve& curve, const std::string& path) {
  return concat("path class=\"", curve.is_band() ? "band " : "line ", curve.style, "\" d=\"", path,
                "\"");
}

std::string path_of(const Curve& curve, const Axis& across, const Axis& up) {
  std::string path;
  bool drawing = false;
  std::pair<int, int> pen;
  const auto go = [&](double x, double y) {
    if (!std::isfinite(x) || !std::isfinite(y)) {
      drawing = false;
      return;
    }
    const std::pair to(across.place_of(x), up.place_of(y));
    // A lone point is a line of no length, which its round cap shows.
    path += drawing ? concat(" ", to.first - pen.first, " ", to.second - pen.second)
                    : concat("M", to.first, " ", to.second, "l0 0");
    drawing = true;
    pen = to;
  };
  for (size_t i = 0; i < curve.x.size(); ++i) go(curve.x[i], curve.y[i]);
  for (size_t i = curve.upper.size(); i-- > 0;) go(curve.x[i], curve.upper[i]);
  return element(path_tag(curve, path), curve.tip.empty() ? "" : text_element("title", curve.tip));
}

std::string axes_of(const Chart& chart, Frame frame, const Axis& across, const Axis& up) {
  const int base = frame.height - kBottom;
  std::string grid;
  std::string below;
  std::string beside;
  auto x_ticks = across.labelled_ticks(chart.x_ticks, 7);
  if (!chart.x_names.empty()) x_ticks.clear();
  for (const std::string& name : chart.x_names) x_ticks.emplace_back(x_ticks.size(), name);
  for (const auto& [tick, label] : x_ticks) {
    grid += concat("M", across.place_of(tick), " ", kTop, "V", base);
    below += text_element(concat("text x=", across.place_of(tick), " y=", base + 34), label);
  }
  for (const auto& [tick, label] : up.labelled_ticks(chart.y_ticks, 6)) {
    grid += concat("M", kLeft, " ", up.place_of(tick), "H", frame.width - kRight);
    beside += text_element(concat("text x=", kLeft - 8, " y=", up.place_of(tick) + 7), label);
  }
  below +=
      text_element(concat("text x=", (kLeft + frame.width - kRight) / 2, " y=", frame.height - 10),
                   chart.x_label);
  below += text_element(concat("text transform=rotate(-90) x=", -(kTop + base) / 2, " y=22"),
                        chart.y_label);
  return element(concat("path class=grid d=\"", grid, "\""), "") + below +
         element("g class=end", beside);
}

}  // namespace

Curve Curve::thinned(size_t most) const {
  Curve curve = *this;
  for (std::vector<double>* values : {&curve.x, &curve.y, &curve.upper}) {
    std::vector<double> kept;
    for (const size_t i : spread_evenly(values->size(), most)) kept.push_back((*values)[i]);
    *values = std::move(kept);
  }
  return curve;
}

std::string Chart::legend() const {
  std::string keys;
  std::set<std::string> shown = {""};
  for (const Curve& curve : curves) {
    if (!shown.insert(curve.label).second) continue;
    const std::string tag = path_tag(curve, curve.is_band() ? "M0 2H48V22H0" : "M0 12H48");
    keys += element("span",
                    element(R"(svg viewBox="0 0 48 24")", element(tag, "")) + escaped(curve.label));
  }
  return element("p class=legend", keys);
}

std::string Chart::figure() const {
  std::vector<double> xs;
  std::vector<double> ys;
  for (const Curve& curve : curves) {
    for (const std::vector<double>* values : {&curve.y, &curve.upper}) {
      for (size_t i = 0; i < values->size(); ++i) {
        if (!std::isfinite(curve.x[i]) || !std::isfinite((*values)[i]) ||
            (log_y && (*values)[i] <= 0))
          continue;
        xs.push_back(curve.x[i]);
        ys.push_back((*values)[i]);
      }
    }
  }
  if (xs.empty()) return "";
  auto [low, high] = std::ranges::minmax(ys);
  if (ignore_outliers) {
    const double first = quantile(ys, 0.05);
    const double last = quantile(ys, 0.95);
    low = std::max(low, first - (last - first));
    high = std::min(high, last + (last - first));
  }
  const bool logarithmic = log_y && high > 10 * low;
  const double room = logarithmic ? 0 : (high - low) * 0.04;
  const Frame frame = small ? kSmall : wide ? kWide : kLarge;
  if (!x_names.empty()) xs = {-0.5, x_names.size() - 0.5};
  const Axis across(std::ranges::min(xs), std::ranges::max(xs), kLeft, frame.width - kRight,
                    frame.ticks, false);
  const Axis up(y_from_zero ? 0 : low - room, high + room, frame.height - kBottom, kTop,
                frame.ticks, logarithmic);
  std::string drawing = axes_of(*this, frame, across, up);
  for (const Curve& curve : curves) drawing += path_of(curve, across, up);
  return element(wide ? "figure class=wide" : "figure",
                 text_element("figcaption", title) +
                     element(concat("svg role=img viewBox=\"0 0 ", frame.width, " ", frame.height,
                                    "\""),
                             drawing) +
                     (small ? "" : legend())) +
         "\n";
}

}  // namespace batteryrul::html
